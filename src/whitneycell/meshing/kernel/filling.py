"""Tetrahedra between the triangles of a skin."""

import gmsh
import numpy as np

from whitneycell.arrays import Array
from whitneycell.geometry.mesh import TETRAHEDRON_EDGES, TETRAHEDRON_FACETS, CellMesh
from whitneycell.meshing.elements import with_middles, without_unused
from whitneycell.meshing.indexing import find_points, find_rows
from whitneycell.meshing.kernel.demands import check_count, wave_size
from whitneycell.meshing.kernel.field import SizeField
from whitneycell.meshing.kernel.job import AttemptError, Job
from whitneycell.meshing.kernel.layout import Layout
from whitneycell.meshing.kernel.skin import Skin, set_options
from whitneycell.meshing.kernel.tubes import TRIANGLE

_TETRAHEDRON = 4
_DELAUNAY = 1


class CrossingError(AttemptError):
    """The flat triangles of two surfaces cross, perhaps at known points."""

    def __init__(self, points: Array) -> None:
        super().__init__("two surfaces come too close to each other")
        self.points = points


def fill(skin: Skin, layout: Layout, field: SizeField, job: Job) -> CellMesh:
    """Mesh each room, in a second model that holds nothing but the triangles."""
    geometry = gmsh.model.getCurrent()
    gmsh.model.add("rooms")
    try:
        _define_rooms(skin, layout)
        points, vertices, regions = _tetrahedra(layout, field, job)
    finally:
        gmsh.model.remove()
        gmsh.model.setCurrent(geometry)
    triangles = find_points(points, skin.points, 1e-10)[skin.triangles]
    lost = find_rows(vertices[:, TETRAHEDRON_FACETS].reshape(-1, 3), triangles) < 0
    if lost.any():
        raise CrossingError(skin.nodes[lost].mean(axis=1))
    points, tetrahedra = with_middles(points, vertices)
    edges = find_points(points[: vertices.max() + 1], skin.points, 1e-10)[skin.edges].reshape(-1, 2)
    middles = tetrahedra[:, 4:].ravel()[find_rows(vertices[:, TETRAHEDRON_EDGES].reshape(-1, 2), edges)]
    points[middles] = skin.middles.reshape(-1, 3)
    sheets = triangles[
        np.isin(skin.surfaces, [tag for tag, surface in layout.surfaces.items() if surface.sheets])
    ]
    points, tetrahedra, sheets = without_unused(points, tetrahedra, sheets)
    return CellMesh(job.size, job.scale, points, tetrahedra, regions, sheets)


def _define_rooms(skin: Skin, layout: Layout) -> None:
    homes = np.zeros(len(skin.points), int)
    homes[skin.triangles] = skin.surfaces[:, None]
    for tag in layout.surfaces:
        (own,) = np.nonzero(homes == tag)
        gmsh.model.addDiscreteEntity(2, tag)
        gmsh.model.mesh.addNodes(2, tag, own + 1, skin.points[own].ravel())
    for tag in layout.surfaces:
        gmsh.model.mesh.addElementsByType(tag, TRIANGLE, [], skin.triangles[skin.surfaces == tag].ravel() + 1)
    inner = {
        tag: [surface for surface in room.surfaces if layout.surfaces[surface].rooms == [tag, tag]]
        for tag, room in layout.rooms.items()
    }
    for tag, room in layout.rooms.items():
        shell = gmsh.model.geo.addSurfaceLoop(
            [surface for surface in room.surfaces if surface not in inner[tag]]
        )
        gmsh.model.geo.addVolume([shell], tag)
    gmsh.model.geo.synchronize()
    for tag, sheets in inner.items():
        gmsh.model.mesh.embed(2, sheets, 3, tag)


def _tetrahedra(layout: Layout, field: SizeField, job: Job) -> tuple[Array, Array, Array]:
    """The points, the four vertices of each element, and its region."""
    waves = {tag: wave_size(room, job, deep=True) for tag, room in layout.rooms.items()}

    def size(dimension: int, tag: int, x: float, y: float, z: float, _: float) -> float:
        return min(field.at(x, y, z), waves[tag] if dimension == 3 else np.inf)

    gmsh.model.mesh.setSizeCallback(size)
    set_options(Algorithm3D=_DELAUNAY, MeshSizeFromCurvature=0, OptimizeThreshold=0.4)
    try:
        gmsh.model.mesh.generate(3)
    except Exception as error:
        culprits = [gmsh.model.mesh.getNode(tag)[0] for tag in gmsh.model.mesh.getLastNodeError()]
        raise CrossingError(np.array(culprits).reshape(-1, 3)) from error
    tags, coordinates, _ = gmsh.model.mesh.getNodes(returnParametricCoord=False)
    index = np.zeros(int(tags.max()) + 1, int)
    index[tags] = np.arange(len(tags))
    elements = [
        index[gmsh.model.mesh.getElementsByType(_TETRAHEDRON, tag)[1]].reshape(-1, 4) for tag in layout.rooms
    ]
    if not all(map(len, elements)):
        raise CrossingError(np.zeros((0, 3)))
    regions = np.repeat([room.region for room in layout.rooms.values()], list(map(len, elements)))
    check_count(len(regions))
    return coordinates.reshape(-1, 3), np.vstack(elements), regions
