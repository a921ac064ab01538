"""Sparse direct solvers behind one small interface, with every solution's residual checked."""

import os
from collections.abc import Callable
from functools import cache, partial
from importlib import import_module
from importlib.util import find_spec
from typing import Any, Protocol

import numpy as np
from scipy import sparse

from whitneycell.base.arrays import Array, Sparse
from whitneycell.base.errors import InputError
from whitneycell.base.machine import require_memory, return_freed_memory, usable_cores
from whitneycell.base.threads import home_thread
from whitneycell.linalg.superlu import SuperLU

_GOOD_RESIDUAL = 1e-13  # backward error, with a unit diagonal
_WORST_RESIDUAL = 1e-9
_REFINEMENTS = 3
_FEW_UNKNOWNS = 6000  # for these, nested dissection costs more than it saves
_FEW_BYTES = 2e7  # so little is not worth asking the system about
_MOST_THREADS = 4  # rslab gains little from more, and each needs memory

_Backend = Callable[[Array], Array]


class Solve(Protocol):
    def __call__(self, loads: Array, /, checked: bool = True) -> Array:
        """The solutions for a block of loads. A caller that checks its own residuals need not pay twice."""


class Solver:
    """Factorises matrices of one pattern, and orders them only once.

    It leaves cores for `peers` such solvers, itself among them, that work at the same time.
    """

    def __init__(self, name: str, symmetric: bool, peers: int = 1) -> None:
        self.symmetric, self._threads = symmetric, int(np.clip(usable_cores() // peers, 1, _MOST_THREADS))
        self._may_fall_back = name == "auto"
        self.name = name if name != "auto" else "rslab"
        self._last: tuple[tuple[Array, Array] | None, Any] = None, None  # a pattern and its analysis

    def factorise(self, matrix: Sparse) -> Solve:
        """A function that solves for a block of right-hand sides. Scale the diagonal to order one first."""
        matrix = sparse.csr_array(matrix)
        matrix.sort_indices()
        backend: _Backend | None = None

        def solve(loads: Array, checked: bool = True) -> Array:
            nonlocal backend
            # A real matrix takes complex loads as twice as many real ones.
            loads = np.ascontiguousarray(loads, np.result_type(loads, matrix.dtype))
            while True:
                try:
                    backend = backend or getattr(self, f"_{self.name}")(matrix)
                    columns = loads.view(matrix.dtype)
                    return (_refined(matrix, backend, columns) if checked else backend(columns)).view(
                        loads.dtype
                    )
                except (ImportError, RuntimeError) as failure:
                    backend = None
                    self._fall_back(failure)

        solve(np.zeros((matrix.shape[0], 1)))  # now, before the caller adds to the memory in use
        if matrix.data.nbytes > _FEW_BYTES:
            return_freed_memory()
        return solve

    def _fall_back(self, failure: Exception) -> None:
        if self._may_fall_back and self.name != "superlu":
            self.name = "mkl" if self.name == "rslab" and find_spec("pymklpardiso") else "superlu"
        elif isinstance(failure, ImportError):
            extra = ' Install it with the extra "mkl".' if self.name == "mkl" else ""
            raise InputError(f"solver={self.name!r} cannot be loaded: {failure}.{extra}") from failure
        else:
            raise InputError(
                f"The cell's equations cannot be solved ({failure}). A wavelength may lie exactly on a "
                "resonance without loss: move it slightly, or give the materials some loss."
            ) from failure

    def _rslab(self, matrix: Sparse) -> _Backend:
        _load_rslab()
        import rslab

        # The rows of a symmetric matrix are its columns, which saves a conversion.
        columns = matrix.T if self.symmetric else matrix.tocsc()
        pattern, (known, analysis) = (matrix.indptr, matrix.indices), self._last
        if known is None or not all(map(np.array_equal, pattern, known)):
            ordering = "metis" if matrix.shape[0] > _FEW_UNKNOWNS else "amf"
            # On one thread it would still try its solves on all, where they only hinder their peers.
            options: dict[str, Any] = {"solve_par_min_work": 2**50} if self._threads == 1 else {}
            path = "ldlt" if self.symmetric else "lu"
            analysis = _fork_safe(
                rslab.analyze, columns, path=path, ordering=ordering, threads=self._threads, **options
            )
            self._last = pattern, analysis
        _require(analysis.memory_plan(matrix.dtype.name, nrhs=36)["peak_bytes"], matrix)
        return partial(_fork_safe, _fork_safe(analysis.factor, columns).solve_many)

    def _mkl(self, matrix: Sparse) -> _Backend:
        import pymklpardiso

        _require(_typical_factor_bytes(matrix) * (1 if self.symmetric else 2), matrix)
        real_kind, complex_kind = (-2, 6) if self.symmetric else (11, 13)
        stored = sparse.triu(matrix, format="csr") if self.symmetric else matrix
        factor = pymklpardiso.PardisoSolver(stored, complex_kind if np.iscomplexobj(matrix) else real_kind)
        return lambda loads: np.ascontiguousarray(factor.solve(loads))

    def _superlu(self, matrix: Sparse) -> _Backend:
        _require(4 * _typical_factor_bytes(matrix), matrix)
        # Ten times faster than the defaults, whose pivoting ruins the symmetric ordering.
        return SuperLU(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=1e-4, options={"SymmetricMode": True})


@cache
def _load_rslab() -> int:
    """The process that has loaded it. Its allocator crashes once the loading thread has ended."""
    home_thread().submit(partial(import_module, "rslab")).result()
    return os.getpid()


def _fork_safe(function: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
    """rslab keeps workers for each thread that calls it. A fork inherits them dead, so it needs a new one."""
    if _load_rslab() == os.getpid():
        return function(*arguments, **keywords)
    return home_thread().submit(partial(function, *arguments, **keywords)).result()


def _typical_factor_bytes(matrix: Sparse) -> float:
    """The size of L for a periodic cube under nested dissection: rslab's, with a margin."""
    return float(25 * matrix.shape[0] ** (4 / 3) * matrix.dtype.itemsize)


def _require(needed: float, matrix: Sparse) -> None:
    if needed > _FEW_BYTES:
        return_freed_memory()
        require_memory(needed, f"Factorising {matrix.shape[0]:,} unknowns")


def _refined(matrix: Sparse, solve: _Backend, loads: Array) -> Array:
    solution = solve(loads)
    for step in range(_REFINEMENTS + 1):
        residual = loads - matrix @ solution
        # Capped, or the vast solution of a singular matrix would excuse any residual.
        load = np.linalg.norm(loads, axis=0)
        size = load + np.minimum(np.linalg.norm(solution, axis=0), 1e4 * load)
        error = np.max(np.linalg.norm(residual, axis=0) / np.maximum(size, np.finfo(float).tiny))
        if error <= (_GOOD_RESIDUAL if step < _REFINEMENTS else _WORST_RESIDUAL):
            return solution
        solution = solution + solve(residual)
    raise RuntimeError(f"the residual stays at {error:.1e}")
