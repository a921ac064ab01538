"""A matrix that is a weighted sum of fixed ones, and a linear system whose loads and outputs are too."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from whitneycell.base.arrays import Array, Sparse
from whitneycell.linalg.solvers import Solve, Solver


class Pencil:
    """At each wavelength, the sum of the `matrices` times their `weights` (wavelengths, matrices)."""

    def __init__(self, weights: Array, matrices: Sequence[Sparse], solver: Solver) -> None:
        self.weights, self.matrices, self.symmetric, self._solver = (
            weights,
            matrices,
            solver.symmetric,
            solver,
        )
        # Permittivities of opposite sign can cancel on the diagonal, so the whole row sets a floor.
        self._diagonals = np.array([np.abs(m.diagonal()) + 1e-8 * abs(m).sum(axis=1) for m in matrices])

    def __len__(self) -> int:
        return int(self._diagonals.shape[1])

    def scale(self, index: int) -> Array:
        """Factors that bring the diagonal to order one. They are 1/k on the unknowns without curl."""
        return np.asarray((np.abs(self.weights[index]) @ self._diagonals) ** -0.5)

    def factorise(self, index: int) -> Solve:
        if not len(self):
            return lambda loads, checked=True: loads
        scale = self.scale(index)
        terms = (weight * matrix for weight, matrix in zip(self.weights[index], self.matrices, strict=True))
        matrix = sparse.csr_array(sum(terms, next(terms)))
        matrix.data *= scale[matrix.indices] * scale.repeat(np.diff(matrix.indptr))
        solve = self._solver.factorise(matrix)
        return lambda loads, checked=True: scale[:, None] * solve(scale[:, None] * loads, checked)


@dataclass(frozen=True)
class Part:
    """One weight's share of A x = B, y = C x + D. What is None is zero."""

    weights: Array  # (wavelengths,)
    loads: Array | None = None  # B
    outputs: Array | None = None  # C
    direct: Array | None = None  # D


@dataclass(frozen=True)
class System:
    pencil: Pencil  # A
    parts: Sequence[Part]
    probes: Array  # the outputs that are not transposed loads

    def fixed(self, name: str) -> tuple[Array, list[Any]]:
        """The weights (wavelengths, n) and the n fixed arrays of one of the three kinds."""
        parts = [part for part in self.parts if getattr(part, name) is not None]
        weights = np.array([part.weights for part in parts]).reshape(len(parts), len(self.pencil.weights)).T
        return weights, [getattr(part, name) for part in parts]

    def at(self, name: str, index: int) -> Any:
        """The loads, the outputs or the direct term at one wavelength."""
        present = [part for part in self.parts if getattr(part, name) is not None]
        return sum(part.weights[index] * getattr(part, name) for part in present)

    def solve(self, index: int, factorised: Solve) -> tuple[Array, Array]:
        """The solutions x and the outputs y at one wavelength."""
        solutions = factorised(self.at("loads", index))
        return solutions, np.dot(self.at("outputs", index), solutions) + self.at("direct", index)
