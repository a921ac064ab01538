"""Tetrahedra between the triangles of a skin."""

import gmsh
import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.mesh.cell_mesh import TETRAHEDRON_EDGES, TETRAHEDRON_FACETS, CellMesh
from whitneycell.mesh.indexing import find_points, find_rows
from whitneycell.mesh.topology import TRIANGLE_EDGES, with_middles, without_unused
from whitneycell.mesh.triangles import surface_frame
from whitneycell.meshing.advice import check_count
from whitneycell.meshing.kernel.plan import AttemptError, Plan
from whitneycell.meshing.kernel.rooms.survey import Layout
from whitneycell.meshing.kernel.sizes.demands import Demand, wave_size
from whitneycell.meshing.kernel.sizes.size_field import SizeField
from whitneycell.meshing.kernel.skin import Skin
from whitneycell.meshing.kernel.surface.triangulation import set_options
from whitneycell.meshing.kernel.surface.tubes import TRIANGLE

_TETRAHEDRON = 4
_DELAUNAY = 1
_STOP_MESHING, _RAISE = 1, 2
_POOR_QUALITY = 0.4  # Gmsh improves the elements below it
_SAME_POINT = 1e-10
# Points on a tube's axis: for triangles this long and at this distance from all surfaces, in radii,
# and this far apart, in lengths of a triangle.
_LONG, _CLEARANCE, _SPACING = 0.7, 0.3, 0.35


class CrossingError(AttemptError):
    """The flat triangles of two surfaces cross, perhaps at known points."""

    def __init__(self, points: Array) -> None:
        super().__init__("two surfaces come too close to each other")
        self.points = points


def fill(skin: Skin, layout: Layout, asked: dict[int, Demand], field: SizeField, plan: Plan) -> CellMesh:
    """Mesh each room, in a second model that holds nothing but the triangles."""
    geometry = gmsh.model.getCurrent()
    gmsh.model.add("rooms")
    try:
        _define_rooms(skin, layout, _centre_lines(skin, asked, plan))
        points, vertices, regions = _tetrahedra(layout, field, plan)
    finally:
        gmsh.model.remove()
        gmsh.model.setCurrent(geometry)
    triangles = find_points(points, skin.points, _SAME_POINT)[skin.triangles]
    lost = find_rows(vertices[:, TETRAHEDRON_FACETS].reshape(-1, 3), triangles) < 0
    if lost.any():
        raise CrossingError(skin.nodes[lost].mean(axis=1))
    points, tetrahedra = with_middles(points, vertices)
    edges = find_points(points[: vertices.max() + 1], skin.points, _SAME_POINT)[skin.edges].reshape(-1, 2)
    middles = tetrahedra[:, 4:].ravel()[find_rows(vertices[:, TETRAHEDRON_EDGES].reshape(-1, 2), edges)]
    points[middles] = skin.middles.reshape(-1, 3)
    is_sheet = np.isin(skin.surfaces, layout.sheets)
    points, tetrahedra, sheets = without_unused(points, tetrahedra, triangles[is_sheet])
    mesh = CellMesh(plan.size, plan.scale, points, tetrahedra, regions, sheets)
    return layout.tag_sheets(mesh, skin.surfaces[is_sheet])


def _centre_lines(skin: Skin, asked: dict[int, Demand], plan: Plan) -> Array:
    """Points along the axes of the tubes. Without them the long elements inside would be flat."""
    centers, _, normals = surface_frame(skin.nodes, np.full(3, 1 / 3))
    reaches = np.linalg.norm(skin.nodes - centers[:, None], axis=2).max(axis=1)
    radii = np.zeros(max(asked) + 1)
    radii[list(asked)] = [demand.tube.radius if demand.tube else 0 for demand in asked.values()]
    radii, lengths = radii[skin.surfaces], skin.lengths.max(axis=1)
    (rows,) = np.nonzero((radii > 0) & (lengths > _LONG * radii))
    shortest = skin.lengths[rows].argmin(axis=1)  # it lies in a ring, and each ring needs its centre
    middles, _, inward = surface_frame(skin.nodes[rows], np.eye(3)[TRIANGLE_EDGES[shortest]].mean(axis=1))
    bulges = np.sum((centers - skin.nodes[:, :3].mean(axis=1)) * normals, axis=1)[rows]
    candidates = middles - (np.sign(bulges) * radii[rows])[:, None] * inward
    chosen = np.zeros((0, 3))
    free = np.all(abs(candidates - plan.part.center) < plan.part.half, axis=1)
    for index, (row, point) in enumerate(zip(rows, candidates, strict=True)):
        if free[index]:
            offsets = centers - point
            clearances = np.maximum(
                abs(np.sum(offsets * normals, axis=1)), np.linalg.norm(offsets, axis=1) - reaches
            )
            if clearances.min() > _CLEARANCE * radii[row]:
                chosen = np.vstack([chosen, point])
                free &= np.linalg.norm(candidates - point, axis=1) > _SPACING * lengths[row]
    return chosen


def _define_rooms(skin: Skin, layout: Layout, inner_points: Array) -> None:
    # All the surfaces between the same two rooms become one.
    sides = sorted({tuple(sorted(surface.rooms)) for surface in layout.surfaces.values()})
    merged = np.zeros(max(layout.surfaces) + 1, int)
    merged[list(layout.surfaces)] = [
        1 + sides.index(tuple(sorted(item.rooms))) for item in layout.surfaces.values()
    ]
    merged, homes = merged[skin.surfaces], np.zeros(len(skin.points), int)
    homes[skin.triangles] = merged[:, None]
    for tag in range(1, len(sides) + 1):
        (own,) = np.nonzero(homes == tag)
        gmsh.model.addDiscreteEntity(2, tag)
        gmsh.model.mesh.addNodes(2, tag, own + 1, skin.points[own].ravel())
    for tag in range(1, len(sides) + 1):
        gmsh.model.mesh.addElementsByType(tag, TRIANGLE, [], skin.triangles[merged == tag].ravel() + 1)
    for room in layout.rooms:
        shell = [tag for tag, rooms in enumerate(sides, 1) if rooms.count(room) == 1]
        gmsh.model.geo.addVolume([gmsh.model.geo.addSurfaceLoop(shell)], room)
    points = [gmsh.model.geo.addPoint(*point) for point in inner_points]
    gmsh.model.geo.synchronize()
    # All rooms are meshed together, so a point ends up in the room that it lies in.
    gmsh.model.mesh.embed(0, points, 3, min(layout.rooms))
    for node, (tag, point) in enumerate(zip(points, inner_points, strict=True), len(skin.points) + 1):
        gmsh.model.mesh.addNodes(0, tag, [node], point)
    for tag, rooms in enumerate(sides, 1):
        if rooms.count(rooms[0]) == 2:
            gmsh.model.mesh.embed(2, [tag], 3, rooms[0])


def _tetrahedra(layout: Layout, field: SizeField, plan: Plan) -> tuple[Array, Array, Array]:
    """The points, the four vertices of each element, and its region."""
    waves = {tag: wave_size(room, plan, deep=True) for tag, room in layout.rooms.items()}

    def size(dimension: int, tag: int, x: float, y: float, z: float, _: float) -> float:
        return min(field.at(x, y, z), waves[tag] if dimension == 3 else np.inf)

    gmsh.model.mesh.setSizeCallback(size)
    set_options(Algorithm3D=_DELAUNAY, MeshSizeFromCurvature=0, OptimizeThreshold=_POOR_QUALITY)
    # An exception would leave Gmsh's mesher locked, and the next round without a mesh.
    gmsh.option.setNumber("General.AbortOnError", _STOP_MESHING)
    gmsh.model.mesh.generate(3)
    culprits = [gmsh.model.mesh.getNode(tag)[0] for tag in gmsh.model.mesh.getLastNodeError()]
    gmsh.option.setNumber("General.AbortOnError", _RAISE)
    tags, coordinates, _ = gmsh.model.mesh.getNodes(returnParametricCoord=False)
    index = np.zeros(int(tags.max()) + 1, int)
    index[tags] = np.arange(len(tags))
    elements = [
        index[gmsh.model.mesh.getElementsByType(_TETRAHEDRON, tag)[1]].reshape(-1, 4) for tag in layout.rooms
    ]
    if not all(map(len, elements)):
        raise CrossingError(np.array([point for point in culprits if len(point)]).reshape(-1, 3))
    regions = np.repeat([room.region for room in layout.rooms.values()], list(map(len, elements)))
    check_count(len(regions) * plan.copies, plan.sizing)
    return coordinates.reshape(-1, 3), np.vstack(elements), regions
