"""The element size as a periodic function of position."""

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.meshing.kernel.plan import Plan

_BUCKETS_PER_SIDE = 8
_MOST_KNOWN = 20_000


class SizeField:
    """The least, over all sources, of the source's size plus a growth with the distance from it."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._points = np.zeros((0, 3))
        self._sizes = np.zeros((0, 2))  # each source's size, and its growth
        # Gmsh asks for one point at a time, so each small cube remembers the sources that matter in it.
        self._buckets: dict[tuple[int, ...], tuple[Array, Array]] = {}
        self._known: dict[tuple[float, float, float], float] = {}  # and it asks for most points again

    def add(self, points: Array, sizes: Array | float, growth: float | None = None) -> None:
        """Ask for elements of these sizes at these points."""
        sizes = np.broadcast_to(sizes, len(points))
        small = sizes < self._plan.sizing.largest
        self._points = np.vstack([self._points, points[small]])
        growths = np.full(small.sum(), growth or self._plan.sizing.growth)
        self._sizes = np.vstack([self._sizes, np.column_stack([sizes[small], growths])])
        self._buckets.clear()
        self._known.clear()

    def add_lines(self, ends: Array, sizes: Array, growth: float | None = None) -> None:
        """Ask for elements of these sizes along straight lines, given by (lines, 2, 3) end points."""
        counts = np.ceil(2 * np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1) / sizes).astype(int) + 1
        line = np.repeat(np.arange(len(ends)), counts)
        fractions = (np.arange(len(line)) - (np.cumsum(counts) - counts)[line]) / (counts[line] - 1).clip(1)
        self.add(ends[line, 0] + fractions[:, None] * (ends[line, 1] - ends[line, 0]), sizes[line], growth)

    def at(self, x: float, y: float, z: float) -> float:
        """The size at one point."""
        if (size := self._known.get((x, y, z))) is None:
            if len(self._known) > _MOST_KNOWN:
                self._known.clear()
            size = self._known[x, y, z] = self._least_at(x, y, z)
        return size

    def _least_at(self, x: float, y: float, z: float) -> float:
        key = (round(x * _BUCKETS_PER_SIDE), round(y * _BUCKETS_PER_SIDE), round(z * _BUCKETS_PER_SIDE))
        if key not in self._buckets:
            values = self._values(self._points, self._sizes, np.array(key) / _BUCKETS_PER_SIDE)
            change = self._plan.sizing.growth * np.sqrt(3) / 2 / _BUCKETS_PER_SIDE
            matter = values - change < min(values.min(initial=np.inf) + change, self._plan.sizing.largest)
            self._buckets[key] = self._points[matter], self._sizes[matter]
        points, sizes = self._buckets[key]
        if not len(sizes):
            return self._plan.sizing.largest
        return min(self._plan.sizing.largest, float(self._values(points, sizes, np.array((x, y, z))).min()))

    def along(self, points: Array) -> Array:
        """The size at each of many points."""
        return np.array([self.at(*point) for point in points.tolist()])

    def _values(self, points: Array, sizes: Array, point: Array) -> Array:
        offsets = self._plan.wrapped(points - point)
        return np.asarray(sizes[:, 0] + sizes[:, 1] * np.sqrt(np.einsum("ij,ij->i", offsets, offsets)))
