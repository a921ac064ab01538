"""Curved triangles on all the surfaces that matter, the same on opposite faces of the cell."""

from dataclasses import dataclass
from functools import cached_property

import gmsh
import numpy as np

from whitneycell.arrays import Array
from whitneycell.meshing.elements import TRIANGLE_EDGES
from whitneycell.meshing.indexing import find_points, number_rows
from whitneycell.meshing.kernel.curves import Chain, mesh_curves
from whitneycell.meshing.kernel.demands import Demand, check_count
from whitneycell.meshing.kernel.field import SizeField
from whitneycell.meshing.kernel.job import TOLERANCE, AttemptError, Job
from whitneycell.meshing.kernel.layout import Layout
from whitneycell.meshing.kernel.tubes import mesh_tube

_SIX_NODE_TRIANGLE = 9
_FRONTAL, _ADAPT = 6, 1


@dataclass(frozen=True, eq=False)
class Skin:
    """Six-node triangles. Only their vertices are numbered."""

    points: Array  # (vertices, 3)
    triangles: Array  # (triangles, 3)
    middles: Array  # (triangles, 3, 3) the points in the middle of the edges
    surfaces: Array  # (triangles,) tags

    @cached_property
    def nodes(self) -> Array:
        """(triangles, 6, 3) coordinates."""
        return np.concatenate([self.points[self.triangles], self.middles], axis=1)

    @cached_property
    def edges(self) -> Array:
        """(triangles, 3, 2) vertices."""
        return self.triangles[:, TRIANGLE_EDGES]

    @cached_property
    def lengths(self) -> Array:
        """(triangles, 3) lengths of the edges."""
        return np.asarray(
            np.linalg.norm(self.points[self.edges[..., 0]] - self.points[self.edges[..., 1]], axis=2)
        )

    @cached_property
    def curvatures(self) -> Array:
        """The greatest curvature of the surface along each triangle's edges."""
        bulges = self.middles - self.points[self.edges].mean(axis=2)
        normals = np.stack(
            [surface_frame(self.nodes, np.eye(3)[ends].mean(axis=0))[2] for ends in TRIANGLE_EDGES], 1
        )
        # On a very short edge the bulge is only the error of the geometry.
        lengths = np.maximum(self.lengths, 0.2 * self.lengths.max(axis=1, keepdims=True)).clip(1e-4)
        return np.asarray((8 * abs(np.sum(bulges * normals, axis=2)) / lengths**2).max(axis=1))


def surface_frame(nodes: Array, barycentric: Array) -> tuple[Array, Array, Array]:
    """On each six-node triangle: a point, the (2, 3) tangents towards vertices 1 and 2, and the unit normal."""
    weights = np.broadcast_to(barycentric, (len(nodes), 3))[:, :, None]
    first, second = TRIANGLE_EDGES.T
    points = np.sum(
        weights * (2 * weights - 1) * nodes[:, :3]
        + 4 * weights[:, first] * weights[:, second] * nodes[:, 3:],
        1,
    )
    slopes = (4 * weights - 1) * nodes[:, :3]
    for node, (start, end) in enumerate(TRIANGLE_EDGES, 3):
        slopes[:, start] += 4 * weights[:, end] * nodes[:, node]
        slopes[:, end] += 4 * weights[:, start] * nodes[:, node]
    tangents = slopes[:, 1:] - slopes[:, :1]
    normals = np.cross(tangents[:, 0], tangents[:, 1])
    return points, tangents, normals / np.linalg.norm(normals, axis=1, keepdims=True).clip(1e-300)


def mesh_skin(layout: Layout, asked: dict[int, Demand], field: SizeField, job: Job) -> Skin:
    """Mesh the curves and the surfaces."""
    originals = [tag for tag, surface in layout.surfaces.items() if surface.source is None]
    # Late attempts leave the tubes to Gmsh, as do tubes with a curve or a point inside them.
    tubes = [
        tag
        for tag in originals
        if asked[tag].tube and job.attempt < 6 and not gmsh.model.mesh.getEmbedded(2, tag)
    ]
    for _ in range(6):
        set_options(MeshOnlyVisible=0, MeshSizeFromCurvature=0, MeshSizeMax=job.sizing.largest)
        gmsh.model.mesh.removeSizeCallback()
        chains = mesh_curves(layout, asked, field, job)
        check_count(10 * sum(len(chain.tags) - 1 for chain in chains.values()))
        _mesh_surfaces([tag for tag in originals if tag not in tubes], asked, field, job)
        if not _adopt_splits(chains, field):
            break
    else:
        raise AttemptError("two curves on one surface touch")
    for tag in tubes:
        own = {curve: chains[curve] for curve in layout.surfaces[tag].curves if curve in chains}
        mesh_tube(tag, own, asked[tag], field)
    set_options(MeshOnlyVisible=0)
    gmsh.model.mesh.setOrder(2)
    return _collected(layout, job)


def set_options(**options: float) -> None:
    """Set options of Gmsh's mesher."""
    for name, value in options.items():
        gmsh.option.setNumber(f"Mesh.{name}", value)


def _mesh_surfaces(tags: list[int], asked: dict[int, Demand], field: SizeField, job: Job) -> None:
    def size(dimension: int, tag: int, x: float, y: float, z: float, by_curvature: float) -> float:
        if dimension != 2:
            return field.at(x, y, z)
        return min(field.at(x, y, z), asked[tag].wave, max(by_curvature, asked[tag].floor))

    gmsh.model.setVisibility(gmsh.model.getEntities(2), False)
    gmsh.model.setVisibility([(2, tag) for tag in tags], True)
    set_options(MeshOnlyVisible=1, MeshSizeFromCurvature=job.sizing.per_circle)
    set_options(Algorithm=_ADAPT if job.attempt % 4 == 3 else _FRONTAL)
    gmsh.model.mesh.setSizeCallback(size)
    gmsh.model.mesh.generate(2)


def _adopt_splits(chains: dict[int, Chain], field: SizeField) -> bool:
    """Gmsh splits lines that cross in a narrow strip, but not their periodic copies. Ask for those sizes."""
    split = False
    for curve, chain in chains.items():
        ends = gmsh.model.mesh.getElementsByType(1, curve)[1]
        if len(ends) != 2 * (len(chain.tags) - 1):
            points = np.array([gmsh.model.mesh.getNode(tag)[0] for tag in ends]).reshape(-1, 2, 3)
            field.add_lines(points, 0.8 * np.linalg.norm(points[:, 1] - points[:, 0], axis=1).clip(1e-4))
            split = True
    return split


def _collected(layout: Layout, job: Job) -> Skin:
    tags, coordinates, _ = gmsh.model.mesh.getNodes(returnParametricCoord=False)
    points = np.zeros((int(tags.max()) + 1, 3))
    points[tags] = coordinates.reshape(-1, 3)
    elements = {
        tag: gmsh.model.mesh.getElementsByType(_SIX_NODE_TRIANGLE, tag)[1].astype(int).reshape(-1, 6)
        for tag, surface in layout.surfaces.items()
        if surface.source is None
    }
    for tag, surface in layout.surfaces.items():
        if surface.source is not None:
            used, local = np.unique(elements[surface.source], return_inverse=True)
            moved = points[used] + np.eye(3)[surface.wall] * job.size
            outline = gmsh.model.mesh.getNodes(2, tag, includeBoundary=True, returnParametricCoord=False)[0]
            within = [
                gmsh.model.mesh.getNodes(*item, True, False)[0]
                for item in gmsh.model.mesh.getEmbedded(2, tag)
            ]
            known = np.concatenate([outline, *within]).astype(int)
            found = find_points(points[known], moved, TOLERANCE)
            elements[tag] = np.where(found < 0, len(points) + np.arange(len(used)), known[found])[
                local
            ].reshape(-1, 6)
            points = np.vstack([points, moved])
    if not all(map(len, elements.values())):
        raise AttemptError("Gmsh left a surface without triangles")
    nodes = np.vstack(list(elements.values()))
    surfaces = np.repeat(list(elements), [len(rows) for rows in elements.values()])
    used, triangles = np.unique(nodes[:, :3], return_inverse=True)
    skin = Skin(points[used], triangles.reshape(-1, 3), points[nodes[:, 3:]], surfaces)
    check_count(2 * len(surfaces))
    return skin


def check_closed(skin: Skin, layout: Layout) -> None:
    """Make sure that the triangles round each room leave no hole, on which Gmsh could crash."""
    for tag, room in layout.rooms.items():
        walls = [surface for surface in room.surfaces if layout.surfaces[surface].rooms != [tag, tag]]
        if np.any(np.bincount(number_rows(skin.edges[np.isin(skin.surfaces, walls)].reshape(-1, 2))) % 2):
            raise AttemptError("the triangles round a volume do not close")
