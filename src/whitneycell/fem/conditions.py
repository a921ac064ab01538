"""What a boundary condition can do to a space: cut it, hold some of it at zero, or tie parts together."""

from dataclasses import dataclass

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.fem.space import Space


@dataclass(frozen=True, eq=False)
class Tie:
    """The field in one place is `sign` times `factor` times that in another."""

    dofs: Array  # (2, pairs): each original, and its image
    vertices: Array  # (2, pairs), likewise
    factor: Array  # one for all wavelengths, or one for each
    sign: int = 1


class Condition:
    """A boundary condition. Each overrides what it needs; one that overrides nothing is the natural one."""

    def cut(self, space: Space) -> Space:
        """The space, opened wherever the field may jump."""
        return space

    def held(self, space: Space) -> Array:
        """The degrees of freedom that are zero."""
        return np.zeros(0, int)

    def ties(self, space: Space) -> list[Tie]:
        return []
