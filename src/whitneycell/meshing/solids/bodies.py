"""The basic solids and sheets, each about its own origin, with its axis along z."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import ClassVar

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.geometry.shapes import motions
from whitneycell.geometry.shapes.polygon import signed_distances


@dataclass(frozen=True, eq=False)
class Body:
    """One solid or sheet, which fills its box unless a subclass says otherwise."""

    half: Array  # half the sides of a box round it: zero across a sheet, infinite where it is endless
    spin: Array = field(default_factory=lambda: np.eye(3), kw_only=True)  # turns only its seam

    is_known: ClassVar[bool] = True  # whether `contains` is exact, not a bounding box

    @property
    def is_sheet(self) -> bool:
        """Whether it has no thickness."""
        return not self.half.all()

    def contains(self, points: Array) -> Array:
        """Whether each point is inside."""
        return np.asarray(np.all(abs(points) < self.half, axis=1))

    def reflect(self) -> "Body":
        """Its mirror image in the plane z = 0."""
        return self

    def is_straight(self, axis: int) -> bool:
        """Whether all its cross-sections along one of its own axes are the same."""
        return False

    def random_spin(self, random: np.random.Generator) -> Array:
        """A rotation that moves its seam and leaves its shape alone."""
        return motions.rotation("z", random.uniform(0, 360))

    def seam(self) -> Array | None:
        """Points along the line where its curved surface closes on itself."""
        return None


class Block(Body):
    """A box or a rectangle."""

    def is_straight(self, axis: int) -> bool:
        return True


class Ball(Body):
    """A sphere or an ellipsoid."""

    def random_spin(self, random: np.random.Generator) -> Array:
        least, middle, most = np.sort(self.half)
        if most < 2.5 * least:
            return motions.rotation(tuple(random.normal(size=3)), random.uniform(0, 360))
        # On a disc or a needle, only poles on its axis leave the parameters fit for meshing.
        axis = self.half.argmin() if middle / least > most / middle else self.half.argmax()
        return np.asarray(motions.frame("xyz"[axis]) @ super().random_spin(random))

    def contains(self, points: Array) -> Array:
        return np.asarray(np.linalg.norm(points / self.half, axis=1) < 1)

    def seam(self) -> Array:
        angles = np.linspace(0, np.pi, 25)
        return np.asarray(
            np.column_stack([np.sin(angles), 0 * angles, np.cos(angles)]) @ self.spin.T * self.half
        )


@dataclass(frozen=True, eq=False)
class Frustum(Body):
    """A cone, a cylinder or a disc."""

    bottom: float
    top: float

    def contains(self, points: Array) -> Array:
        radii = (self.top + self.bottom + (self.top - self.bottom) * points[:, 2] / self.half[2]) / 2
        return np.asarray(super().contains(points) & (np.hypot(points[:, 0], points[:, 1]) < radii))

    def reflect(self) -> Body:
        return replace(self, bottom=self.top, top=self.bottom)

    def is_straight(self, axis: int) -> bool:
        return axis == 2 and self.top == self.bottom

    def seam(self) -> Array:
        height = min(self.half[2], 0.5)
        return np.asarray(np.linspace((self.bottom, 0, -height), (self.top, 0, height), 25) @ self.spin.T)


@dataclass(frozen=True, eq=False)
class Capsule(Body):
    """A cylinder with half a ball on each end."""

    is_halved: bool = False  # whether a mirror may cut it through its tips, which must then be no poles

    def contains(self, points: Array) -> Array:
        radius, reach = self.half[0], self.half[2] - self.half[0]
        beyond = points[:, 2] - points[:, 2].clip(-reach, reach)
        return np.asarray(np.hypot(np.hypot(points[:, 0], points[:, 1]), beyond) < radius)

    def seam(self) -> Array:
        return np.asarray(np.linspace(self.half * [1, 0, -1], self.half * [1, 0, 1], 25) @ self.spin.T)


class Ring(Body):
    """A torus."""

    def contains(self, points: Array) -> Array:
        outward = np.hypot(points[:, 0], points[:, 1]) - (self.half[0] - self.half[2])
        return np.asarray(np.hypot(outward, points[:, 2]) < self.half[2])

    def seam(self) -> Array:
        angles = np.linspace(0, 2 * np.pi, 25)
        circle = self.half[2] * np.column_stack([np.cos(angles) - 1, 0 * angles, np.sin(angles)])
        return np.asarray((circle + np.array([self.half[0], 0, 0])) @ self.spin.T)


@dataclass(frozen=True, eq=False)
class Extrusion(Body):
    """A polygon, extruded or flat."""

    vertices: Array

    def contains(self, points: Array) -> Array:
        return np.asarray(super().contains(points) & (signed_distances(self.vertices, points[:, :2]) < 0))

    def is_straight(self, axis: int) -> bool:
        return axis == 2


@dataclass(frozen=True, eq=False)
class Field(Body):
    """Where a smooth function of the points is negative. It is endless if it has the cell's periods."""

    function: Callable[[Array], Array]
    resolution: Array  # the steps at which samples show all that it holds
    is_smoothed: bool = False  # whether it stands for voxels, and so has no detail under a few steps
    lost: float = 0.0  # the volume by which smoothing changed it
    lost_at: Array | None = None  # where that removed a whole feature, if anywhere
    # What defines it, where that is known: (n, 6) rows of a wave vector, the real and imaginary parts of its
    # amplitude, and the level over which their sum is inside; or a scan's labels, the chosen, and its sides.
    harmonics: Array | None = None
    voxels: tuple[Array, tuple[int, ...], Array] | None = None

    def contains(self, points: Array) -> Array:
        return np.asarray(super().contains(points) & (self.function(points) < 0))

    def reflect(self) -> Body:
        return replace(
            self,
            function=lambda points: self.function(points * [1, 1, -1]),
            harmonics=None if self.harmonics is None else self.harmonics * [1, 1, -1, 1, 1, 1],
            voxels=self.voxels and (self.voxels[0][:, :, ::-1], *self.voxels[1:]),
        )
