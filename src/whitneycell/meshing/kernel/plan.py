"""What one attempt at meshing works from, and how it can fail."""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.geometry.lattice import primitive_vectors
from whitneycell.mesh.reflection import Mirror
from whitneycell.meshing.sizing import Sizing
from whitneycell.meshing.solids.extents import Window, plus_part
from whitneycell.meshing.solids.lengths import rounded
from whitneycell.meshing.strategies import Strategy

Entity: TypeAlias = tuple[int, int]  # Gmsh's dimension and tag


@dataclass(frozen=True)
class Plan:
    """A cell scaled so that its longest side is 1. The tuples have one item for each region."""

    size: Array  # of the box, before any mirror halves it
    scale: float
    sizing: Sizing
    names: tuple[str, ...]
    kinds: tuple[int, ...]  # equal for regions of the same material
    conductors: tuple[bool, ...]
    strategy: Strategy
    nudge: Array  # by which all shapes are moved, to part them from a face of the cell that they touch
    # A cell that is uniform along an axis is drawn as a thin slice, and its mesh is extruded.
    uniform_axis: int | None = None
    stretch: float = 1.0  # the cell's side along that axis, over the slice's

    lattice: str = "rectangular"
    mirrors: tuple[Mirror, ...] = ()

    @property
    def halved(self) -> tuple[int, ...]:
        """The axes along which only the plus half is drawn. Its two faces across one are no partners."""
        return tuple(mirror.axis for mirror in self.mirrors if mirror.axis != self.uniform_axis)

    @cached_property
    def part(self) -> Window:
        """The box that is drawn."""
        return plus_part(self.size, self.halved)

    @property
    def copies(self) -> int:
        """How many such parts the box holds."""
        return 1 << len(self.halved)

    @property
    def basis(self) -> Array:
        """The lattice's vectors, in rows."""
        return primitive_vectors(self.lattice, self.size)

    @property
    def breadth(self) -> float:
        """The cell's middle side. Against it a wire counts as thin."""
        return float(np.median(self.full_size))

    @property
    def full_size(self) -> Array:
        """The sides of the whole cell."""
        return rounded(np.where(np.arange(3) == self.uniform_axis, self.stretch, 1) * self.size)

    def wrapped(self, offsets: Array) -> Array:
        """The shortest vectors that differ from these by a period of the box."""
        return np.asarray(offsets - self.size * np.rint(offsets / self.size))


class AttemptError(Exception):
    """This attempt failed, but one with other seams or another algorithm may not."""


class TangencyError(AttemptError):
    """Two surfaces touch. If one is only a face of the cell, a ``nudge`` of all shapes parts them."""

    def __init__(self, message: str, nudge: Array, regions: tuple[int, ...] = ()) -> None:
        super().__init__(message)
        self.nudge, self.regions = nudge, regions
