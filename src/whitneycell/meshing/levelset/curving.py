"""Curved elements from a draft, and how far they are from the true surfaces."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.mesh.cell_mesh import TETRAHEDRON_EDGES, CellMesh
from whitneycell.mesh.indexing import find_rows
from whitneycell.mesh.topology import TRIANGLE_EDGES, facets
from whitneycell.mesh.triangles import surface_frame
from whitneycell.meshing.levelset.draft import RIM, Draft, distinct, edges_of, ends_of
from whitneycell.meshing.levelset.fitting import fit
from whitneycell.meshing.levelset.patches import Patches, dot, norm
from whitneycell.meshing.levelset.settling import Constraints

_LARGEST_BULGE = 0.25  # over the edge's length; a projection that goes farther has gone astray


@dataclass(frozen=True, eq=False)
class Misfit:
    """For each region, the volume between its meshed surface and the true one."""

    missing: Array  # with its sign
    misplaced: Array  # without
    weighted: Array  # the same, with each part counted by how much it matters


def curved_mesh(
    draft: Draft, patches: Patches, sensitivity: Callable[[Array], Array], scale: float
) -> tuple[CellMesh, Array]:
    """Ten-node elements, of which a few may be inverted, and the vertices of each mark in that mesh."""
    keys = distinct(edges_of(draft.tetrahedra))
    start, end = ends_of(keys)
    middles, lengths = (draft.at(start) + draft.at(end)) / 2, draft.lengths(keys)

    def middle_codes(simplices: Array, pairs: Array) -> Array:
        common = simplices[:, pairs[:, 0]] & simplices[:, pairs[:, 1]] & 7
        return np.asarray(8 * np.searchsorted(keys, edges_of(simplices)) + common)

    on_marks = middle_codes(draft.marks, TRIANGLE_EDGES)
    real = draft.marks[:, TRIANGLE_EDGES[:, 0]] != draft.marks[:, TRIANGLE_EDGES[:, 1]]
    first = 8 * len(draft.points)
    points = np.vstack([draft.points, middles])
    nodes = Draft(
        draft.size,
        points,
        np.hstack([draft.tetrahedra, first + middle_codes(draft.tetrahedra, TETRAHEDRON_EDGES)]),
        draft.regions,
        np.hstack([draft.marks, first + np.where(real, on_marks, draft.marks[:, 1:2] - first)]),
        draft.patches,
        draft.owners,
        draft.halved,
    )
    held = Constraints(draft, patches, nodes.walls, nodes.marks.ravel(), draft.patches.repeat(6))
    bulges = held.settled(points, np.zeros((1, len(points), 3)))[0, len(draft.points) :]
    points[len(draft.points) :] += np.where((norm(bulges) < _LARGEST_BULGE * lengths)[:, None], bulges, 0)
    held.freedom[nodes.marks[draft.owners == RIM] >> 3] = 0
    nodes.keep_marks(_is_curved(draft, patches))
    fit(nodes, held.freedom, patches, sensitivity(nodes.at(nodes.marks).mean(axis=1)))

    used, is_sheet = distinct(nodes.tetrahedra), draft.owners > 0
    tetrahedra, marks = np.searchsorted(used, nodes.tetrahedra), np.searchsorted(used, draft.marks)
    mesh = CellMesh(draft.size, scale, nodes.at(used), tetrahedra, draft.regions)
    return replace(mesh, sheets=marks[is_sheet], sheet_owners=draft.owners[is_sheet]), marks


def misfit(
    mesh: CellMesh,
    marks: Array,
    draft: Draft,
    patches: Patches,
    sensitivity: Callable[[Array], Array],
    count: int,
) -> Misfit:
    """Of a mesh and its marks from `curved_mesh`, however its nodes have been moved since."""
    (rows,) = np.nonzero(_is_curved(draft, patches))
    nodes, _ = facets(mesh.tetrahedra)
    found = find_rows(marks[rows], nodes[:, :3])
    (sides,) = np.nonzero(found >= 0)
    triangles = mesh.points[nodes[sides]]
    missing, misplaced = _between(triangles, draft.patches[rows[found[sides]]], patches)
    apexes = mesh.points[mesh.tetrahedra[:, [3, 2, 1, 0]].ravel()[sides]]
    outward = -np.sign(
        np.linalg.det(np.stack([triangles[:, 1], triangles[:, 2], apexes], 1) - triangles[:, :1])
    )
    regions = mesh.regions[sides // 4]
    return Misfit(
        np.bincount(regions, outward * missing, count),
        np.bincount(regions, misplaced, count),
        np.bincount(regions, misplaced * sensitivity(triangles.mean(axis=1)), count),
    )


def _is_curved(draft: Draft, patches: Patches) -> Array:
    return np.asarray(np.isfinite(patches.radii[draft.patches]) & (draft.owners != RIM))


def _between(triangles: Array, numbers: Array, patches: Patches) -> tuple[Array, Array]:
    """For six-node triangles: the volume to their patches along their normals, with and without its sign.

    The points are not those at which the triangles were fitted.
    """
    missing, misplaced = np.zeros((2, len(triangles)))
    reach = np.ptp(triangles, axis=1).max(axis=1, initial=0)
    roots, weights = np.polynomial.legendre.leggauss(4)
    for (one, first), (other, second) in product(zip((roots + 1) / 2, weights / 2, strict=True), repeat=2):
        barycentric = np.array([one, (1 - one) * other, (1 - one) * (1 - other)])
        points, tangents, normals = surface_frame(triangles, barycentric)
        distances, slopes = patches.measure(numbers, points)
        volumes = (
            first
            * second
            * (1 - one)
            * norm(np.cross(tangents[:, 0], tangents[:, 1]))
            * distances.clip(-reach, reach)
        )
        missing -= volumes * dot(slopes, normals)
        misplaced += abs(volumes)
    return missing, misplaced
