"""The bodies of shapes that have no drawing, in a scaled cell."""

from dataclasses import dataclass, replace

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.base.errors import InputError
from whitneycell.geometry.shapes.implicit import Implicit, Samples, Scan
from whitneycell.geometry.shapes.minimal import MinimalSurface, scattered
from whitneycell.meshing.solids.bodies import Field
from whitneycell.meshing.solids.faceted import Faceted

_STEPS = 96  # of the search for a user's surface, along the cell's longest side
_STEPS_PER_PERIOD = 40
_FLUSH = 1e-4  # by which the side of a box may miss a period of the cell, and still join its image


@dataclass(frozen=True)
class Fields:
    """For shapes that are turned by `matrix`, in a cell with the scaled sides `size`."""

    size: Array
    scale: float
    matrix: Array

    def of(self, shape: Implicit | Scan | MinimalSurface) -> list[Field]:
        """The bodies whose intersection is the shape."""
        if isinstance(shape, MinimalSurface):
            return self._minimal(shape)
        if isinstance(shape, Implicit):
            return [self._implicit(shape)]
        from whitneycell.meshing.solids.voxels import scan_body  # SciPy is slow to import

        sides = self.size if shape.size is None else np.array(shape.size) / self.scale
        body = scan_body(shape.labels, shape.label, sides, self._are_periods(sides))
        return [replace(body, voxels=(shape.labels, shape.label, sides))]

    def smoothed(self, body: Faceted) -> Field:
        from whitneycell.meshing.solids.voxels import surface_body

        return surface_body(body.points, body.triangles, self._are_periods(2 * body.half))

    def _are_periods(self, sides: Array) -> Array:
        """Whether each of a shape's own sides leads to a neighbouring cell along an axis."""
        steps = abs(self.matrix.T) * sides[:, None] / self.size
        return np.asarray(np.all(abs(np.sort(steps) - [0, 0, 1]) < _FLUSH, axis=1))

    def _minimal(self, shape: MinimalSurface) -> list[Field]:
        periods = self.size if shape.period is None else np.array(shape.period) / self.scale
        turns = np.diag(self.size) @ self.matrix / periods
        if abs(turns - np.rint(turns)).max() > 1e-6:
            raise InputError(
                f"the period of a {type(shape).__name__}, as it is turned, must divide the cell's sides; "
                f"got {tuple((periods * self.scale).tolist())}"
            )
        gain = periods.mean() / (2 * np.pi) / 1.4  # makes the slope about 1
        orders, waves = shape.harmonics()

        def side(sign: int, level: float) -> Field:
            def function(points: Array) -> Array:
                return np.asarray(gain * (level - sign * shape.wave(2 * np.pi / periods * points)))

            rows = np.column_stack(
                [orders / periods, sign * waves.real, sign * waves.imag, [level] * len(waves)]
            )
            return Field(np.full(3, np.inf), function, periods / _STEPS_PER_PERIOD, harmonics=rows)

        return [side(1, -shape.level), side(-1, -shape.level)] if shape.sheet else [side(1, shape.level)]

    def _implicit(self, shape: Implicit) -> Field:
        probes = (scattered(4096) - 0.5) * self.size
        values = shape.values(probes * self.scale)
        wraps = self._are_periods(self.size)
        for axis in range(3):
            low, high = (
                shape.values(np.where(np.arange(3) == axis, sign * self.size / 2, probes) * self.scale)
                for sign in (-1, 1)
            )
            wraps[axis] &= np.allclose(low, high, rtol=1e-5, atol=1e-6 * np.median(abs(values)))
        nearest = probes[np.argsort(abs(values))[:200]] * (1 - 1e-3)
        rises = [
            shape.values((nearest + d) * self.scale) - shape.values((nearest - d) * self.scale)
            for d in 1e-4 * np.diag(self.size)
        ]
        slope = float(np.median(np.linalg.norm(np.array(rises).T / (2e-4 * self.size), axis=1)))
        if slope == 0 and values.min() < 0 <= values.max():
            raise InputError(
                "the Implicit function must pass smoothly through zero. For steps, sample it as a Scan."
            )

        def function(points: Array) -> Array:
            inside = np.where(
                wraps & (abs(points) > self.size / 2),
                (points + self.size / 2) % self.size - self.size / 2,
                points,
            )
            within = inside.clip(-self.size / 2, self.size / 2)
            values = shape.values(within * self.scale)
            # Just past a face at which it ends, it goes on with the slope that it has there.
            if len(past := np.flatnonzero(np.any(inside != within, axis=1))):
                mirrored = (2 * within[past] - inside[past]).clip(-self.size / 2, self.size / 2)
                values[past] = 2 * values[past] - shape.values(mirrored * self.scale)
            return values / (slope or 1)

        lost = shape.function.lost * self.size.prod() if isinstance(shape.function, Samples) else 0.0
        half, steps = np.where(wraps, np.inf, self.size / 2), np.minimum(1 / _STEPS, self.size / 8)
        return Field(half, function, steps, lost=float(lost))
