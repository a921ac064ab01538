"""Where a shape lies, bounded or endless, and which of its periodic images reach a given box."""

from dataclasses import dataclass
from itertools import combinations, product

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.base.errors import InputError
from whitneycell.meshing.solids.lengths import TOLERANCE

_LARGEST_INDEX = 6  # an endless shape must repeat within this many cells
_MOST_CANDIDATES = 2_000_000
_PARALLEL = 1e-7


@dataclass(frozen=True)
class Window:
    """A box along the axes."""

    center: Array
    half: Array

    def moved(self, shift: Array) -> "Window":
        """The same box elsewhere."""
        return Window(self.center + shift, self.half)


def plus_part(size: Array, halved: tuple[int, ...]) -> Window:
    """Of a box about the origin, what lies on the plus side along these axes."""
    center = size / 4 * [axis in halved for axis in range(3)]
    return Window(center, size / 2 - center)


@dataclass(frozen=True)
class Extent:
    """The points x with |normals @ x - middle| <= half, for up to three independent unit normals."""

    normals: Array
    middle: Array
    half: Array

    def __and__(self, other: "Extent") -> "Extent":
        """A small extent round what is in both."""
        if not len(other.normals):
            return self
        normals = np.vstack([self.normals, other.normals])
        middle, half = np.append(self.middle, other.middle), np.append(self.half, other.half)
        rank = np.linalg.matrix_rank(normals, tol=_PARALLEL)

        def measure(rows: list[int]) -> float:
            spread = np.linalg.svd(normals[rows], compute_uv=False).prod()
            return float((half[rows] + TOLERANCE).prod() / spread) if spread > _PARALLEL**2 else np.inf

        best = min(map(list, combinations(range(len(normals)), int(rank))), key=measure)
        return Extent(normals[best], middle[best], half[best])

    def window(self) -> Window | None:
        """The box round it, unless it is endless."""
        if len(self.normals) < 3:
            return None
        inverse = np.linalg.inv(self.normals)
        return Window(inverse @ self.middle, abs(inverse) @ self.half)

    def periods(self, basis: Array) -> Array:
        """A basis, in rows, of the lattice vectors that slide it along itself."""
        if len(self.normals) == 3 or not len(basis):
            return np.zeros((0, 3))
        if not len(self.normals):
            return basis
        wanted = len(basis) - np.linalg.matrix_rank(_unit(basis) @ self.normals.T, tol=_PARALLEL)
        steps = np.array(list(product(range(_LARGEST_INDEX, -_LARGEST_INDEX - 1, -1), repeat=len(basis))))
        vectors = steps[steps.any(axis=1)] @ basis
        vectors = vectors[np.linalg.norm(_unit(vectors) @ self.normals.T, axis=1) < _PARALLEL]
        found = np.zeros((0, 3))
        for vector in vectors[np.argsort(np.linalg.norm(vectors, axis=1), kind="stable")]:
            if np.linalg.matrix_rank(_unit(np.vstack([found, vector])), tol=_PARALLEL) > len(found):
                found = np.vstack([found, vector])
        if len(found) < wanted:
            raise InputError(
                f"an endless shape must repeat within {_LARGEST_INDEX} cells, and this one runs in a "
                "direction that does not. Give it a finite height, or an axis from one cell to another, "
                "such as (1, 1, 0) in a cubic cell."
            )
        return found

    def shifts(self, basis: Array, window: Window) -> Array:
        """The lattice vectors that bring it to the window, one for each different image."""
        if not len(self.normals):
            return np.zeros((1, 3))
        target = self.normals @ window.center - self.middle
        reach = abs(self.normals) @ window.half + self.half + TOLERANCE
        shifts: Array = np.zeros((1, 3))
        if len(basis):
            effect = self.normals @ basis.T
            inverse = np.linalg.pinv(np.where(abs(effect) < 1e-9, 0, effect), rcond=_PARALLEL)
            slack = abs(self.periods(basis) @ np.linalg.pinv(basis)).sum(axis=0) / 2
            center, spread = inverse @ target, abs(inverse) @ reach + slack + 1e-9
            if np.prod(2 * spread + 1) > _MOST_CANDIDATES:
                raise too_large()
            ranges = map(np.arange, np.ceil(center - spread), np.floor(center + spread) + 1)
            shifts = np.stack(np.meshgrid(*ranges, indexing="ij"), axis=-1).reshape(-1, len(basis)) @ basis
        shifts = shifts[np.all(abs(shifts @ self.normals.T - target) <= reach, axis=1)]
        if (own := self.window()) is not None:
            apart = abs(own.center + shifts - window.center) - own.half - window.half
            return np.asarray(shifts[np.all(apart <= TOLERANCE, axis=1)])
        # The offset keeps round numbers away from the steps of the rounding.
        _, different = np.unique(
            np.floor(shifts @ self.normals.T / TOLERANCE + 0.2371), axis=0, return_index=True
        )
        return np.asarray(shifts[different])


def too_large() -> InputError:
    """The error for a shape with more periodic images in the cell than can be meant."""
    return InputError(
        "the shape is many times larger than the cell. Are both in the same unit? "
        "For an endless shape use Layer, or give no height."
    )


def _unit(vectors: Array) -> Array:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=1, keepdims=True))
