"""Straight tetrahedra that fill a periodic box, and the splitting of their edges.

A vertex is kept once, with its coordinates on the minus faces. A corner of an element is a code: eight
times the vertex, plus a bit for each axis along which the corner is the vertex's image on the plus face.
So whatever is done to a vertex or an edge is done to its images too.
"""

from dataclasses import dataclass, field
from itertools import permutations

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.mesh.cell_mesh import TETRAHEDRON_EDGES
from whitneycell.mesh.topology import TRIANGLE_EDGES
from whitneycell.meshing.levelset.patches import dot, norm
from whitneycell.meshing.levelset.scene import CORNERS

# The facet opposite each corner, turning so that the corner is on its positive side.
OPPOSITE = np.array([[1, 3, 2], [0, 2, 3], [0, 3, 1], [0, 1, 2]])
INTERFACE, RIM = 0, -1  # owners of marks, beside the regions that own sheets
_BITS = np.array([1, 2, 4])


@dataclass(eq=False)
class Draft:
    """The mesh in the making. Its marks are the triangles on patches; a sheet's rim is one with no area."""

    size: Array
    points: Array
    tetrahedra: Array  # (elements, 4) codes, of positive volume
    regions: Array
    marks: Array = field(default_factory=lambda: np.zeros((0, 3), int))
    patches: Array = field(default_factory=lambda: np.zeros(0, int))  # of each mark
    owners: Array = field(default_factory=lambda: np.zeros(0, int))
    # Along these axes it fills only the plus half, and a vertex in either face has no image.
    halved: tuple[int, ...] = ()

    def at(self, codes: Array) -> Array:
        """The coordinates of corners."""
        return np.asarray(
            self.points.take(codes >> 3, axis=0) + (CORNERS * self.size).take(codes & 7, axis=0)
        )

    @property
    def walls(self) -> Array:
        """For each vertex, a bit for each axis across which it lies in the box's faces."""
        return np.asarray(((self.points == -self.size / 2) | (self.mirror_sides() != 0)) @ _BITS)

    def mirror_sides(self) -> Array:
        """(vertices, 3): -1 in a mirror, 1 in the face parallel to it, and 0 elsewhere."""
        sides = (self.points == self.size / 2).astype(int) - (self.points == 0)
        return np.asarray(sides * [axis in self.halved for axis in range(3)])

    def halve(self, axis: int) -> None:
        """Keep the plus half of a grid, which has no marks and no element across the middle."""
        kept = self.at(self.tetrahedra)[..., axis].mean(axis=1) > 0
        codes, self.regions = self.tetrahedra[kept], self.regions[kept]
        self.tetrahedra = np.where(codes & _BITS[axis], codes - _BITS[axis] + 8 * len(self.points), codes)
        self.points = np.vstack([self.points, self.points + np.eye(3)[axis] * self.size])
        self.halved = (*self.halved, axis)
        self.compact()

    def lengths(self, keys: Array) -> Array:
        start, end = ends_of(keys)
        return norm(self.at(end) - self.at(start))

    def qualities(self) -> Array:
        """1 for a regular element, 0 for a flat one."""
        corners = self.at(self.tetrahedra)
        return Bases(corners[:, :3] - corners[:, 3:]).quality(slice(None), np.zeros(3))

    def add_marks(self, marks: Array, patches: Array | int, owner: int) -> None:
        self.marks = np.vstack([self.marks, marks])
        self.patches = np.append(self.patches, np.broadcast_to(patches, len(marks)))
        self.owners = np.append(self.owners, np.full(len(marks), owner))

    def keep_marks(self, rows: Array) -> None:
        self.marks, self.patches, self.owners = self.marks[rows], self.patches[rows], self.owners[rows]

    def split(self, keys: Array, fractions: Array | float = 0.5) -> Array:
        """Add a vertex on each of these distinct, ascending edges. Returns the parent of each element.

        An element keeps its row as its first part. The longest edges are split first in every element, so
        that neighbours cut their common facet alike.
        """
        start, end = ends_of(keys)
        first, offsets = len(self.points), self.at(end) - self.at(start)
        ranks = np.argsort(np.argsort(dot(offsets, offsets).round(12), kind="stable")) + 1
        self.points = np.vstack([self.points, self.at(start) + np.reshape(fractions, (-1, 1)) * offsets])
        involved = np.zeros(len(self.points), np.int8)
        involved[start >> 3] = involved[end >> 3] = 1

        def divided(simplices: Array, pairs: Array) -> tuple[Array, Array]:
            (rows,) = np.nonzero(involved[simplices >> 3] @ np.ones(simplices.shape[1], np.int8) > 1)
            parts, origins = simplices[rows], rows
            pending = np.arange(len(rows))
            while len(pending):
                ends = parts[pending][:, pairs]
                found = lookup(keys, edge_keys(ends[..., 0], ends[..., 1]))
                best = np.where(found < 0, 0, ranks[found]).argmax(axis=1)
                (cut,) = np.nonzero(found.max(axis=1) >= 0)
                pending, (one, other) = pending[cut], ends[cut, best[cut]].T[..., None]
                middle = 8 * (first + found[cut, best[cut], None]) + (one & other & 7)
                second = np.where(parts[pending] == one, middle, parts[pending])
                parts[pending] = np.where(parts[pending] == other, middle, parts[pending])
                origins = np.append(origins, origins[pending])
                pending, parts = (
                    np.append(pending, len(parts) + np.arange(len(cut))),
                    np.vstack([parts, second]),
                )
            result = np.vstack([simplices, parts[len(rows) :]])
            result[rows] = parts[: len(rows)]
            return result, np.append(np.arange(len(simplices)), origins[len(rows) :])

        self.marks, origins = divided(self.marks, TRIANGLE_EDGES)
        self.patches, self.owners = self.patches[origins], self.owners[origins]
        self.tetrahedra, origins = divided(self.tetrahedra, TETRAHEDRON_EDGES)
        self.regions = self.regions[origins]
        return origins

    def compact(self) -> Array:
        """Drop the vertices that no element has. Returns the old number of each that stays."""
        used = np.zeros(len(self.points), bool)
        used[self.tetrahedra >> 3] = True
        numbers = 8 * (np.cumsum(used) - 1)
        self.tetrahedra, self.marks = (
            numbers[codes >> 3] + (codes & 7) for codes in (self.tetrahedra, self.marks)
        )
        self.points = self.points[used]
        return np.flatnonzero(used)


class Bases:
    """Triangles, ready to be tried as the bases of tetrahedra with many an apex."""

    def __init__(self, corners: Array) -> None:
        first, second = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
        self.normals, self.centres = np.cross(first, second), corners[:, 0] + (first + second) / 3
        self._squares = 8 / 3 * (dot(first, first) + dot(second, second) - dot(first, second))

    def quality(self, rows: Array | slice, apexes: Array) -> Array:
        """The signed volume, over that of the regular element whose edges have the same mean square."""
        heights = apexes - self.centres[rows]
        squares = (self._squares[rows] + 3 * dot(heights, heights)) / 6 + 1e-60
        return np.asarray(2**0.5 * dot(self.normals[rows], heights) / (squares * np.sqrt(squares)))


def grid_draft(size: Array, largest: float) -> Draft:
    """Boxes of six tetrahedra each, mirrored in turn, at least two along each axis."""
    counts = 2 * np.ceil(size / largest / 2 - 1e-9).astype(int)
    boxes = np.indices(tuple(counts)).reshape(3, -1).T
    paths = np.array(
        [np.cumsum([[0, 0, 0], *np.eye(3, dtype=int)[list(p)]], 0) for p in permutations(range(3))]
    )
    corners = (boxes[:, None, None] + (paths ^ (boxes % 2)[:, None, None])).reshape(-1, 4, 3)
    codes = (
        8 * np.ravel_multi_index(tuple(np.moveaxis(corners % counts, 2, 0)), counts)
        + (corners == counts) @ _BITS
    )
    inverted = np.linalg.det(corners[:, 1:] - corners[:, :1]) < 0
    codes[inverted] = codes[inverted][:, [1, 0, 2, 3]]
    return Draft(size, (boxes / counts - 0.5) * size, codes, np.zeros(len(codes), int))


def edge_keys(one: Array, other: Array) -> Array:
    """A number for each edge between two codes, which its images share."""
    common = one & other & 7
    return np.asarray((np.minimum(one, other) - common) << 32 | (np.maximum(one, other) - common))


def edges_of(simplices: Array) -> Array:
    """The keys of the edges of each tetrahedron or triangle."""
    pairs = TETRAHEDRON_EDGES if simplices.shape[1] == 4 else TRIANGLE_EDGES
    return edge_keys(simplices[:, pairs[:, 0]], simplices[:, pairs[:, 1]])


def ends_of(keys: Array) -> tuple[Array, Array]:
    return keys >> 32, keys & 0xFFFFFFFF


def on_minus_side(triangles: Array) -> Array:
    """Those in a plus face become their images."""
    return np.asarray(triangles - (np.bitwise_and.reduce(triangles, axis=1, keepdims=True) & 7))


def distinct(values: Array) -> Array:
    """As `np.unique`, which is several times slower on large integers."""
    ordered = np.sort(values, axis=None)
    return np.asarray(ordered[np.append(True, ordered[1:] != ordered[:-1])[: len(ordered)]])


def lookup(keys: Array, queries: Array) -> Array:
    """The place of each query among ascending keys, or -1."""
    if not len(keys):
        return np.full(queries.shape, -1)
    found = np.searchsorted(keys, queries).clip(max=len(keys) - 1)
    return np.where(keys[found] == queries, found, -1)
