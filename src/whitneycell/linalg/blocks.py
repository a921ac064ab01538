"""Tall blocks of vectors."""

import numpy as np

from whitneycell.base.arrays import Array, Sparse


def times(matrix: Array | Sparse, block: Array) -> Array:
    """A product that never copies a large real matrix into a complex one."""
    # For a small result `@` would keep the GIL, however long the sums are.
    product = matrix.dot if matrix.ndim == block.ndim == 2 else matrix.__matmul__
    if np.iscomplexobj(block) and not np.iscomplexobj(matrix):
        return np.asarray(product(np.ascontiguousarray(block).view(float))).view(complex)
    return np.asarray(product(block))


def inner(basis: Array, block: Array) -> Array:
    """basisᴴ · block, without a conjugate copy of the basis."""
    return times(basis.T, block.conj()).conj()


def lengths(columns: Array) -> Array:
    return np.asarray(np.maximum(np.linalg.norm(columns, axis=-2), 1e-150))


def principal(columns: Array) -> tuple[Array, Array]:
    """The singular values, descending, and the mixtures of the columns that have them as lengths."""
    squares, mixtures = np.linalg.eigh(columns.conj().T.dot(columns))
    # Squaring loses whatever is 1e-8 times the strongest, so that must not pass for a direction.
    kept = np.flatnonzero(squares > 1e-13 * squares.max(initial=0))[::-1]
    return np.sqrt(squares[kept]), mixtures[:, kept]


def orthonormal(columns: Array, floor: float = 0) -> Array:
    """The strongest direction of the columns, and all others that are stronger than `floor`."""
    strengths, mixtures = principal(columns)
    kept = strengths >= min(floor, strengths.max(initial=0))
    return np.asarray(columns @ (mixtures[:, kept] / strengths[kept]))


class Columns:
    """A block that gains columns without being copied each time."""

    def __init__(self, rows: int) -> None:
        self.array = self._room = np.zeros((rows, 0))

    def append(self, new: Array) -> None:
        old, count = self.array, self.array.shape[1] + new.shape[1]
        kind = np.result_type(old, new)
        if count > self._room.shape[1] or kind != old.dtype:
            self._room = np.empty((len(old), 2 * count), kind, order="F")  # untouched pages cost nothing
            self._room[:, : old.shape[1]] = old
        self.array = self._room[:, :count]
        self.array[:, old.shape[1] :] = new
