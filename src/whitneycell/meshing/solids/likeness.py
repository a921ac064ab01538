"""Whether terms are each other's images, told from the numbers that define them and never from samples."""

from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.mesh.indexing import neighbours, sides_of
from whitneycell.meshing.solids.bodies import Ball, Block, Body, Capsule, Extrusion, Field, Frustum, Ring
from whitneycell.meshing.solids.coil import Coil
from whitneycell.meshing.solids.faceted import Faceted
from whitneycell.meshing.solids.terms import Placed, Term

ROUND_OFF = 1e-10  # of the cell's longest side, or in radians
_ENDLESS = -1.0  # stands for an infinite length in a table
_WEIGHTS = np.sqrt([2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59, 61, 67, 71, 73])


@dataclass(frozen=True, eq=False)
class _Trace:
    """A placed body in numbers that depend on its points, and not on which way its own axes run."""

    kind: type[Body]
    centre: Array
    bounded: Array  # the projector on the directions in which a shift changes it
    rows: Array | None  # a table, about the centre, in a fixed order; None for a body that has none

    def matches(self, other: "_Trace", shift: Array) -> bool:
        if self.rows is None or other.rows is None:
            return False
        return (
            self.kind is other.kind
            and self.rows.shape == other.rows.shape
            and _is_zero(self.bounded @ (self.centre - other.centre - shift))
            and _is_zero(self.rows - other.rows)
        )


class Figure:
    """A term after an orthogonal matrix has acted on it."""

    def __init__(self, term: Term, matrix: Array, periods: Array) -> None:
        """It repeats at the whole combinations of the rows of `periods`."""
        self._term, self._matrix = term, matrix
        self.periods = periods @ matrix.T
        self.parts = [_trace(part, matrix) for part in term.parts]
        stiffness = np.sum([part.bounded for part in self.parts], axis=0)
        inverse = stiffness if len(self.parts) == 1 else np.linalg.pinv(stiffness, 1e-9, hermitian=True)
        self.centre = inverse @ np.sum([part.bounded @ part.centre for part in self.parts], axis=0)
        self.bounded = inverse @ stiffness

    @cached_property
    def holes(self) -> list["Figure"]:
        """What is taken away."""
        return [Figure(hole.term, self._matrix, hole.periods) for hole in self._term.holes]

    def matches(self, other: "Figure", shift: Array) -> bool:
        """Whether it is the other, shifted, and repeats as that does."""
        alike = np.array([[own.matches(part, shift) for part in other.parts] for own in self.parts])
        return bool(
            alike.any(axis=0).all()
            and alike.any(axis=1).all()
            and is_same_lattice(self.periods, other.periods)
            and is_same_union(self.holes, other.holes, shift)
        )


def is_same_union(first: list[Figure], second: list[Figure], shift: Array) -> bool:
    """Whether each figure of one list, with all its repeats, is in the other. The second is shifted."""
    if not (first and second):
        return not (first or second)
    centres, found = np.array([figure.centre for figure in second]) + shift, set[int]()
    for figure in first:
        count = len(figure.periods)
        around = np.indices((3,) * count).reshape(count, 3**count).T - 1
        nearest = np.rint((figure.centre - centres) @ np.linalg.pinv(figure.periods))
        steps = (nearest[:, None] + around) @ figure.periods
        misses = abs(((figure.centre - centres)[:, None] - steps) @ figure.bounded).max(axis=2)
        own = {
            index
            for index in np.flatnonzero(misses.min(axis=1) < ROUND_OFF).tolist()
            if figure.matches(second[index], shift + steps[index, misses[index].argmin()])
        }
        if not own:
            return False
        found |= own
    return len(found) == len(second)


def is_same_lattice(first: Array, second: Array) -> bool:
    """Whether the rows of each are whole combinations of the other's."""
    if first.shape != second.shape or not len(first):
        return first.shape == second.shape
    steps = np.rint(first @ np.linalg.pinv(second))
    return _is_zero(steps @ second - first) and round(abs(np.linalg.det(steps))) == 1


def _is_zero(values: Array) -> bool:
    return bool(np.all(abs(values) < ROUND_OFF))


def _trace(part: Placed, matrix: Array) -> _Trace:
    body, axes, centre = part.body, (matrix @ part.rotation).T, matrix @ part.offset
    is_bounded = np.isfinite(body.half)
    half, ends = np.where(is_bounded, body.half, _ENDLESS), np.array([-axes[2], axes[2]])
    rows: Array | None = None
    match body:
        case Block():
            rows = _table(np.vstack([axes, -axes]), np.tile(half, 2)[:, None])[np.tile(is_bounded, 2)]
        case Ball():
            rows = (axes.T * half @ axes).reshape(1, 9)
        case Frustum():
            rows = _table(ends, [[body.bottom], [body.top]], half)
        case Capsule() | Ring():
            rows = _table(ends, half)
        case Coil():
            rise, sweep = body.rise * np.linalg.det(axes), body.sweep if is_bounded[2] else _ENDLESS
            rows = _table(ends, axes[0], [body.radius, body.wire_radius, rise, sweep])
            is_bounded = np.ones(3, bool)  # a shift along it is a turn
        case Extrusion():
            corners = _corners(body.vertices) @ axes[:2]
            sides = np.stack([corners, np.roll(corners, 1, axis=0)], axis=1) - corners.mean(axis=0)
            rows, centre = _table(_segments(sides), half[2:]), centre + corners.mean(axis=0)
        case Faceted():
            sides, normals = _creases(body.points @ axes, body.triangles)
            middle = sides.mean(axis=(0, 1))
            rows, centre = _table(_segments(sides - middle), _squares(normals)), centre + middle
        case Field() if body.harmonics is not None:
            rows, is_bounded = _table(body.harmonics[:, :3] @ axes, body.harmonics[:, 3:]), np.ones(3, bool)
        case Field() if body.voxels is not None and _is_zero(axes - np.rint(axes)):
            rows, is_bounded = _digest(*body.voxels, axes), np.ones(3, bool)
    if rows is not None and len(rows) > 1:
        rows = rows[np.argsort(rows @ _WEIGHTS[: rows.shape[1]])]
    return _Trace(type(body), centre, axes[is_bounded].T @ axes[is_bounded], rows)


def _table(first: Array, *others: Array | list[float] | list[list[float]]) -> Array:
    """Columns side by side. A single row is repeated."""
    return np.hstack([first, *(np.broadcast_to(item, (len(first), np.shape(item)[-1])) for item in others)])


def _squares(vectors: Array) -> Array:
    """Nine numbers that tell each vector but for its sign."""
    products = (vectors[:, :, None] * vectors[:, None]).reshape(-1, 9)
    return np.asarray(products / np.linalg.norm(vectors, axis=1, keepdims=True).clip(1e-300))


def _segments(ends: Array) -> Array:
    return np.hstack([ends.mean(axis=1), _squares(ends[:, 1] - ends[:, 0])])


def _digest(labels: Array, chosen: tuple[int, ...], sides: Array, axes: Array) -> Array:
    """One row that tells voxels whose own axes lie along the cell's."""
    order = abs(axes).argmax(axis=0)
    turned = np.flip(labels, tuple(np.flatnonzero(axes.sum(axis=1) < 0).tolist())).transpose(order)
    return np.array([[*turned.shape, *sides[order], *chosen, *sha256(turned.tobytes()).digest()]])


def _corners(vertices: Array) -> Array:
    """Those of a polygon's vertices at which it turns."""
    before, after = vertices - np.roll(vertices, 1, axis=0), np.roll(vertices, -1, axis=0) - vertices
    turns = np.angle((after @ [1, 1j]) * (before @ [1, -1j]))
    return np.asarray(vertices[abs(turns) > ROUND_OFF])


def _creases(points: Array, triangles: Array) -> tuple[Array, Array]:
    """The sides of a polyhedron's flat faces, however those are divided, and each one's face's normal."""
    corners = points[triangles]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]).repeat(3, axis=0)
    normals /= np.linalg.norm(normals, axis=1, keepdims=True).clip(1e-300)
    pairs, is_crease = neighbours(triangles), np.ones(len(normals), bool)
    is_crease[pairs] = np.linalg.norm(normals[pairs[0]] - normals[pairs[1]], axis=1) > ROUND_OFF
    return points[sides_of(triangles)[is_crease]], normals[is_crease]
