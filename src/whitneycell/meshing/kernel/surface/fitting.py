"""How far the curved triangles lie from the true surfaces, and a correction for it."""

from dataclasses import replace

import gmsh
import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.mesh.cell_mesh import CellMesh
from whitneycell.mesh.indexing import find_points, find_rows, number_rows
from whitneycell.mesh.topology import facets
from whitneycell.mesh.triangles import TRIANGLE_RULE, surface_frame
from whitneycell.meshing.kernel.plan import Plan
from whitneycell.meshing.kernel.rooms.projection import ANALYTIC, onto_surface
from whitneycell.meshing.kernel.rooms.survey import Layout
from whitneycell.meshing.kernel.sizes.demands import Demand
from whitneycell.meshing.kernel.skin import Skin
from whitneycell.meshing.solids.lengths import TOLERANCE

_LARGEST_MOVE = 0.01  # of a middle node, over the length of its edge
_FARTHEST_SURFACE = 0.1  # over a triangle's size; a projection that lands farther off has gone astray


def fit_to_surfaces(skin: Skin, asked: dict[int, Demand]) -> Skin:
    """The skin with middle nodes moved slightly off the surfaces, so that it encloses their volume.

    A quadratic through points of a convex surface lies inside it on average. That bias would otherwise
    be the largest error in the permittivity of a sphere.
    """
    numbers = number_rows(skin.edges.reshape(-1, 2)).reshape(-1, 3)
    middles = skin.middles.copy()
    for tag in (tag for tag, demand in asked.items() if np.isfinite(demand.typical)):
        own = skin.surfaces == tag
        edges = numbers[own]
        uses = np.bincount(numbers.ravel())[edges]
        free = (uses == 2) & (np.bincount(edges.ravel())[edges] == 2)
        missing, areas = _missing_volumes(skin.nodes[own], tag)
        normals = surface_frame(skin.nodes[own], np.full(3, 1 / 3))[2]
        # Moving a middle node sweeps a third of each adjacent triangle's area.
        shares = (missing / free.sum(axis=1).clip(1))[:, None] * normals
        wanted = np.stack([np.bincount(edges.ravel(), np.repeat(column, 3)) for column in shares.T], axis=1)
        moves = wanted[edges] / np.bincount(edges.ravel(), np.repeat(areas / 3, 3))[edges, None]
        slight = np.linalg.norm(moves, axis=2) < _LARGEST_MOVE * skin.lengths[own]
        middles[own] += np.where((free & slight)[..., None], moves, 0)
    return replace(skin, middles=middles)


def exact_volumes(mesh: CellMesh, meshed: Array, skin: Skin, layout: Layout, plan: Plan) -> Array:
    """The true volume of each region, in the part that is meshed.

    OpenCASCADE's figure can be off by 1e-3 for spline surfaces. There it is the meshed volume plus what
    lies between the facets and the true surfaces.
    """
    rooms = layout.rooms.values()
    stretch = plan.stretch * plan.copies / 2 ** len(plan.mirrors)
    exact = stretch * np.bincount(
        [room.region for room in rooms], [room.volume for room in rooms], len(meshed)
    )
    types = {tag: gmsh.model.getType(2, tag) for tag in layout.surfaces}
    splines = {room.region for room in rooms if any(types[tag] not in ANALYTIC for tag in room.surfaces)}
    if not splines or plan.uniform_axis is not None:
        return np.asarray(exact)
    nodes, _ = facets(mesh.tetrahedra)
    vertices = np.unique(mesh.tetrahedra[:, :4])
    found = find_points(mesh.points[vertices], skin.points, TOLERANCE)
    triangles = find_rows(np.where(found < 0, -1, vertices[found])[skin.triangles], nodes[:, :3])
    apexes = mesh.points[mesh.tetrahedra[:, [3, 2, 1, 0]].ravel()]
    corrected = meshed.copy()
    for tag in (tag for tag, kind in types.items() if kind != "Plane"):
        (rows,) = np.nonzero((triangles >= 0) & (skin.surfaces[triangles] == tag))
        corners = mesh.points[nodes[rows]]
        outward = -np.sign(
            np.linalg.det(np.stack([corners[:, 1], corners[:, 2], apexes[rows]], 1) - corners[:, :1])
        )
        np.add.at(corrected, mesh.regions[rows // 4], outward * _missing_volumes(corners, tag)[0])
    return np.where(np.isin(np.arange(len(exact)), list(splines)), corrected, exact)


def _missing_volumes(nodes: Array, surface: int) -> tuple[Array, Array]:
    """For each six-node triangle: the volume from it to the surface, along its normal, and its area."""
    missing, areas = np.zeros((2, len(nodes)))
    reach = _FARTHEST_SURFACE * np.ptp(nodes, axis=1).max(axis=1)
    for weight, barycentric in TRIANGLE_RULE:
        points, tangents, normals = surface_frame(nodes, barycentric)
        offsets = onto_surface(surface, points) - points
        heights = np.where(np.linalg.norm(offsets, axis=1) < reach, np.sum(offsets * normals, axis=1), 0)
        shares = weight * np.linalg.norm(np.cross(tangents[:, 0], tangents[:, 1]), axis=1) / 2
        missing, areas = missing + shares * heights, areas + shares
    return missing, areas
