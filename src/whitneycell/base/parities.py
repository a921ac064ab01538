"""How a field behaves in the mirror planes through the cell's centre."""

from collections.abc import Sequence
from itertools import product
from typing import TypeAlias

import numpy as np

from whitneycell.base.arrays import Array

# For each axis: 1 if the field is its own mirror image, -1 if it is minus that, and 0 if it may be either.
# A uniform field along x has (-1, 1, 1).
Parity: TypeAlias = tuple[int, ...]
ANY: Parity = (0, 0, 0)
UNIFORM = 1 - 2 * np.eye(3, dtype=int)


def parities(axes: Sequence[int], within: Parity = ANY) -> list[Parity]:
    """All that fix these axes, and agree with `within` where that fixes one."""
    return list(
        product(*((1, -1) if axis in axes and not own else (own,) for axis, own in enumerate(within)))
    )


def having(parity: Parity, table: Array) -> Array:
    """The rows of a table of signs that agree with the parity. Its first columns are for the mirrors."""
    return np.flatnonzero(np.all(table[:, :3] * parity >= 0, axis=1))


def may_couple(rows: Array, columns: Array, axes: Sequence[int]) -> Array:
    """(rows, columns): where a matrix between quantities with these signs can differ from zero."""
    return np.asarray(np.all((rows[:, None] == columns)[..., list(axes)], axis=2))


def exchange(first: int, second: int) -> tuple[int, ...]:
    """The three axes, with these two in each other's places."""
    return tuple({first: second, second: first}.get(axis, axis) for axis in range(3))
