"""SciPy's SuperLU, for use from any thread.

SciPy books a factor's memory to the thread that made it, and frees it nowhere else. It also leaves an error
behind if a fork or the exit takes a thread that still has any. So one thread keeps all factors, and is ended
before either. A factor that is needed after that is made again.
"""

import atexit
import os
import threading
import weakref
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from whitneycell.base.arrays import Array, Sparse
from whitneycell.base.threads import Threads

_factors: dict[object, Any] = {}
_keeper: list[Threads] = []
_lock = threading.Lock()


class SuperLU:
    def __init__(self, matrix: Sparse, *arguments: Any, **options: Any) -> None:
        self._kind, self._key = matrix.dtype, object()
        self._factorise = partial(_keep, self._key, matrix, arguments, options)

    def __call__(self, loads: Array, transposed: bool = False) -> Array:
        """A real matrix takes complex loads as twice as many real ones."""
        loads = np.ascontiguousarray(loads, np.result_type(loads, self._kind))
        solutions = self._factor().solve(loads.view(self._kind), "T" if transposed else "N")
        return np.ascontiguousarray(solutions).view(loads.dtype)

    def _factor(self) -> Any:
        if (factor := _factors.get(self._key)) is not None:
            return factor
        with _lock:
            if not _keeper:
                _keeper.append(Threads(may_be_many=False))
            if self._key not in _factors:
                _keeper[0].submit(self._factorise).result()
                weakref.finalize(self, _keeper[0].post, partial(_factors.pop, self._key, None))
            return _factors[self._key]


def _keep(key: object, matrix: Sparse, arguments: tuple[Any, ...], options: dict[str, Any]) -> None:
    _factors[key] = splu(sparse.csc_array(matrix), *arguments, **options)


def _end_keeper() -> None:
    """The caller then holds the lock."""
    _lock.acquire()
    if _keeper:
        _keeper[0].post(_factors.clear)
        _keeper.pop().end()


@atexit.register
def _at_exit() -> None:
    _end_keeper()
    _lock.release()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_end_keeper, after_in_parent=_lock.release, after_in_child=_lock.release)
