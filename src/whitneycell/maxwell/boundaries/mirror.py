"""A mirror plane through the centre. It is an electric wall for one parity, a magnetic one for the other."""

from dataclasses import dataclass

import numpy as np

from whitneycell.base.parities import Parity
from whitneycell.fem.conditions import Condition, Tie
from whitneycell.fem.space import Space


@dataclass(frozen=True)
class Mirror(Condition):
    """The field on the minus side is `sign` times the mirror image of that on the plus side."""

    axis: int
    sign: int

    def ties(self, space: Space) -> list[Tie]:
        return [Tie(*space.mirror_pairs(self.axis), np.ones(1), self.sign)]


def mirrors_of(parity: Parity) -> list[Mirror]:
    return [Mirror(axis, sign) for axis, sign in enumerate(parity) if sign]
