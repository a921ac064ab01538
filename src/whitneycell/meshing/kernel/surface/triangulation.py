"""Meshing the surfaces that matter, the same on opposite faces of the cell."""

import gmsh
import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.mesh.indexing import find_points, find_rows, number_rows
from whitneycell.mesh.topology import TRIANGLE_EDGES
from whitneycell.meshing.advice import check_count
from whitneycell.meshing.kernel.plan import AttemptError, Plan
from whitneycell.meshing.kernel.rooms.projection import curve_parameters, curve_points, onto_surface
from whitneycell.meshing.kernel.rooms.survey import Layout
from whitneycell.meshing.kernel.sizes.corners import is_interface
from whitneycell.meshing.kernel.sizes.demands import CUT_COARSENING, Demand
from whitneycell.meshing.kernel.sizes.size_field import SizeField
from whitneycell.meshing.kernel.skin import Skin
from whitneycell.meshing.kernel.surface.chains import Chain, mesh_curves
from whitneycell.meshing.kernel.surface.triangles import flip_edges, split_chords
from whitneycell.meshing.kernel.surface.tubes import TRIANGLE, mesh_tube
from whitneycell.meshing.solids.lengths import TOLERANCE

_ALGORITHMS = {"frontal": 6, "delaunay": 5, "adapt": 1}  # Gmsh's numbers
_SPLIT_ROUNDS = 6  # of meshing again with the lines that Gmsh split
_CHORD_ROUNDS = 4
# For refusing early: the fewest tetrahedra that a line on a curve, and a triangle, lead to.
_TETRAHEDRA_PER_LINE, _TETRAHEDRA_PER_TRIANGLE = 10, 2


def mesh_skin(layout: Layout, asked: dict[int, Demand], field: SizeField, plan: Plan) -> Skin:
    """Mesh the curves and the surfaces."""
    originals = [tag for tag, surface in layout.surfaces.items() if surface.source is None]
    # A tube with a curve or a point inside it is left to Gmsh.
    tubes = [
        tag
        for tag in originals
        if asked[tag].tube and plan.strategy.shortcuts and not gmsh.model.mesh.getEmbedded(2, tag)
    ]
    copies = max(plan.copies // 2, 1)  # two parts share what lies in a mirror
    for _ in range(_SPLIT_ROUNDS):
        set_options(MeshOnlyVisible=0, MeshSizeFromCurvature=0, MeshSizeMax=plan.sizing.largest)
        gmsh.model.mesh.removeSizeCallback()
        chains = mesh_curves(layout, asked, field, plan)
        count = sum(len(chain.tags) - 1 for chain in chains.values())
        check_count(_TETRAHEDRA_PER_LINE * count * copies, plan.sizing)
        _mesh_surfaces([tag for tag in originals if tag not in tubes], layout, asked, field, plan)
        if not _adopt_splits(chains, field):
            break
    else:
        raise AttemptError("two curves on one surface touch")
    for tag in tubes:
        own = {curve: chains[curve] for curve in layout.surfaces[tag].curves if curve in chains}
        mesh_tube(tag, own, asked[tag], field)
    points, elements = _triangles(originals)
    lines = np.vstack([np.column_stack([chain.tags[:-1], chain.tags[1:]]) for chain in chains.values()])
    curved = [tag for tag in originals if np.isfinite(asked[tag].typical)]
    elements |= {tag: flip_edges(points, elements[tag], lines) for tag in curved if tag not in tubes}
    for _ in range(_CHORD_ROUNDS):
        count, shared = len(points), _shared_edges(points, elements, layout, plan)
        points = _split_chords(points, elements, curved, chains, lines, shared)
        if len(points) == count:
            break
    points = _copy_walls(points, elements, layout, plan)
    triangles = np.vstack(list(elements.values()))
    surfaces = np.repeat(list(elements), [len(rows) for rows in elements.values()])
    check_count(_TETRAHEDRA_PER_TRIANGLE * len(surfaces) * copies, plan.sizing)
    middles = _middles(points, triangles, np.where(np.isin(surfaces, curved), surfaces, 0), chains, lines)
    used, renumbered = np.unique(triangles, return_inverse=True)
    return Skin(points[used], renumbered.reshape(-1, 3), middles, surfaces)


def set_options(**options: float) -> None:
    """Set options of Gmsh's mesher."""
    for name, value in options.items():
        gmsh.option.setNumber(f"Mesh.{name}", value)


def _mesh_surfaces(
    tags: list[int], layout: Layout, asked: dict[int, Demand], field: SizeField, plan: Plan
) -> None:
    def size(dimension: int, tag: int, x: float, y: float, z: float, by_curvature: float) -> float:
        if dimension != 2:
            return field.at(x, y, z)
        if layout.surfaces[tag].is_cut:
            return CUT_COARSENING * min(field.at(x, y, z), asked[tag].wave)
        return min(field.at(x, y, z), asked[tag].wave, max(by_curvature, asked[tag].floor))

    gmsh.model.setVisibility(gmsh.model.getEntities(2), False)
    gmsh.model.setVisibility([(2, tag) for tag in tags], True)
    set_options(MeshOnlyVisible=1, MeshSizeFromCurvature=plan.sizing.per_circle)
    if plan.halved:
        # The other algorithms follow the short lines round a small face, rather than the size asked for.
        for tag in tags:
            if layout.surfaces[tag].wall is not None and not is_interface(layout.surfaces[tag], plan):
                gmsh.model.mesh.setAlgorithm(2, tag, _ALGORITHMS["adapt"])
        set_options(MeshSizeMax=CUT_COARSENING * plan.sizing.largest)
    set_options(Algorithm=_ALGORITHMS[plan.strategy.triangles])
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


def _triangles(surfaces: list[int]) -> tuple[Array, dict[int, Array]]:
    """The points, by Gmsh's tags, and each surface's triangles."""
    tags, coordinates, _ = gmsh.model.mesh.getNodes(returnParametricCoord=False)
    points = np.zeros((int(tags.max()) + 1, 3))
    points[tags] = coordinates.reshape(-1, 3)
    elements = {
        tag: gmsh.model.mesh.getElementsByType(TRIANGLE, tag)[1].astype(int).reshape(-1, 3)
        for tag in surfaces
    }
    if not all(map(len, elements.values())):
        raise AttemptError("Gmsh left a surface without triangles")
    return points, elements


def _shared_edges(points: Array, elements: dict[int, Array], layout: Layout, plan: Plan) -> Array:
    """The edges that more than two triangles would have, as a shallow cap may have with its base."""
    with_copies = dict(elements)
    _copy_walls(points, with_copies, layout, plan)
    edges = np.vstack(list(with_copies.values()))[:, TRIANGLE_EDGES].reshape(-1, 2)
    numbers = number_rows(edges)
    return np.asarray(edges[np.bincount(numbers)[numbers] > 2])


def _split_chords(
    points: Array,
    elements: dict[int, Array],
    curved: list[int],
    chains: dict[int, Chain],
    lines: Array,
    shared: Array,
) -> Array:
    """Split the edges that cannot stay, in ``elements``. Returns the points with the new ones."""
    bent = [chain.tags for curve, chain in chains.items() if gmsh.model.getType(1, curve) != "Line"]
    on_bends = np.concatenate([np.zeros(0, int), *bent])
    for tag, triangles in elements.items():
        if tag in curved or np.isin(triangles, on_bends).any():
            own = lines[np.isin(lines, triangles).all(axis=1)]
            taken = shared[np.isin(shared, triangles).all(axis=1) & (tag in curved)]
            new, elements[tag] = split_chords(points, triangles, own, on_bends, taken)
            points = np.vstack([points, onto_surface(tag, new) if len(new) and tag in curved else new])
    return points


def _copy_walls(points: Array, elements: dict[int, Array], layout: Layout, plan: Plan) -> Array:
    """Add the high faces to ``elements``, as copies of the low ones. Returns the points with the new ones."""
    for tag, surface in layout.surfaces.items():
        if surface.source is not None:
            used, local = np.unique(elements[surface.source], return_inverse=True)
            moved = points[used] + np.eye(3)[surface.wall] * plan.size
            entities = [(2, tag), *gmsh.model.mesh.getEmbedded(2, tag)]
            known = np.concatenate(
                [gmsh.model.mesh.getNodes(*item, True, False)[0] for item in entities]
            ).astype(int)
            found = find_points(points[known], moved, TOLERANCE)
            elements[tag] = np.where(found < 0, len(points) + np.arange(len(used)), known[found])[
                local
            ].reshape(-1, 3)
            points = np.vstack([points, moved])
    return points


def _middles(points: Array, triangles: Array, curved: Array, chains: dict[int, Chain], lines: Array) -> Array:
    """The middle of each triangle's edges, on its curve, or on its surface if ``curved`` gives the tag."""
    edges = triangles[:, TRIANGLE_EDGES].reshape(-1, 2)
    _, first, inverse = np.unique(number_rows(edges), return_index=True, return_inverse=True)
    middles, line = points[edges[first]].mean(axis=1), find_rows(lines, edges[first])
    surfaces = np.where(line < 0, curved[first // 3], 0)
    for tag in np.unique(surfaces[surfaces > 0]):
        middles[surfaces == tag] = onto_surface(tag, middles[surfaces == tag])
    on_curves = []
    for curve, chain in chains.items():
        chords, low, high = points[chain.tags], chain.parameters[:-1], chain.parameters[1:]
        on_curves.append((chords[:-1] + chords[1:]) / 2)
        if gmsh.model.getType(1, curve) != "Line":
            on_curves[-1] = curve_points(
                curve, curve_parameters(curve, on_curves[-1], (low + high) / 2, low, high)
            )
    middles[line >= 0] = np.vstack(on_curves)[line[line >= 0]]
    return np.asarray(middles[inverse].reshape(-1, 3, 3))


def check_closed(skin: Skin, layout: Layout) -> None:
    """Make sure that the triangles round each room leave no hole, on which Gmsh could crash."""
    for tag, room in layout.rooms.items():
        walls = [surface for surface in room.surfaces if layout.surfaces[surface].rooms != [tag, tag]]
        if np.any(np.bincount(number_rows(skin.edges[np.isin(skin.surfaces, walls)].reshape(-1, 2))) % 2):
            raise AttemptError("the triangles round a volume do not close")
