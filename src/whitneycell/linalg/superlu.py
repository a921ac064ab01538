"""SciPy's SuperLU, for use from any thread."""

import weakref
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from whitneycell.base.arrays import Array, Sparse
from whitneycell.base.threads import home_thread


class SuperLU:
    """A factor's memory is freed only if it is dropped in the thread that made it (SciPy's issue 15921)."""

    def __init__(self, matrix: Sparse, *arguments: Any, **options: Any) -> None:
        self._kind, home = matrix.dtype, home_thread()
        self._factor = factor = list[Any]()
        home.submit(lambda: factor.append(splu(sparse.csc_array(matrix), *arguments, **options))).result()
        weakref.finalize(self, home.post, factor.clear).atexit = False

    def __call__(self, loads: Array, transposed: bool = False) -> Array:
        """A real matrix takes complex loads as twice as many real ones."""
        loads = np.ascontiguousarray(loads, np.result_type(loads, self._kind))
        solutions = self._factor[0].solve(loads.view(self._kind), "T" if transposed else "N")
        return np.ascontiguousarray(solutions).view(loads.dtype)
