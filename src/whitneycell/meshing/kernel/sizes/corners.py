"""Small elements along the sharp edges between materials, where the field is singular."""

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.mesh.creases import REFINED_DEGREES, find_creases
from whitneycell.mesh.indexing import chunks, close_pairs, components
from whitneycell.mesh.topology import TRIANGLE_EDGES
from whitneycell.mesh.triangles import surface_frame
from whitneycell.meshing.advice import check_count
from whitneycell.meshing.kernel.plan import Plan
from whitneycell.meshing.kernel.rooms.survey import Layout, Surface
from whitneycell.meshing.kernel.sizes.size_field import SizeField
from whitneycell.meshing.kernel.sizes.unfolding import unfolded
from whitneycell.meshing.kernel.skin import Skin
from whitneycell.meshing.solids.lengths import TOLERANCE

_EXTRUDED = 0.25  # refining a plane mesh costs little, so its corners get this fraction of the size
_TETRAHEDRA_PER_STEP = 20  # round one element's length of a sharp edge, for refusing early
_SLOT_FLOOR = 0.3  # a narrow slot shrinks the elements on its edges to no less than this fraction
_NARROW = 0.45  # the width of a line, over the size of the part; a square plate has 0.87, and a cube 1
# Elements shrink, to no less than 0.4 of their size, once the part is this many times its width. A sheet's
# area counts threefold and its rim by half, so its width comes out six times too large.
_LONGEST, _LONGEST_ON_RIM = 3.5, 5 / 6
_RIM_GROWTH = 0.7  # of the usual growth: a rim's long elements need neighbours that are not much larger
_AHEAD = 0.6  # the least cosine at which two edges face each other across a slot


def is_interface(surface: Surface, plan: Plan) -> bool:
    """Whether the material changes at the surface, or it is a sheet."""
    return bool(surface.sheets) or plan.kinds[surface.regions[0]] != plan.kinds[surface.regions[1]]


def add_corner_sources(skin: Skin, layout: Layout, field: SizeField, plan: Plan) -> None:
    """Ask for small elements along every sharp edge and every rim of a sheet."""
    nodes, sizes, _, is_rim = sharp_edges(skin, layout, plan)
    check_count(
        _TETRAHEDRA_PER_STEP * np.sum(np.linalg.norm(nodes[:, 1] - nodes[:, 0], axis=1) / sizes), plan.sizing
    )
    own = np.all(nodes[:, 2, plan.halved] > -TOLERANCE, axis=1)  # no image is nearer to the part
    nodes, sizes, is_rim = nodes[own], sizes[own], is_rim[own]
    for end in (0, 1):
        field.add_lines(nodes[~is_rim][:, [end, 2]], sizes[~is_rim])
        field.add_lines(nodes[is_rim][:, [end, 2]], sizes[is_rim], _RIM_GROWTH * plan.sizing.growth)


def sharp_edges(skin: Skin, layout: Layout, plan: Plan) -> tuple[Array, Array, Array, Array]:
    """For each sharp edge: its ends and its middle, the size it wants, if it conducts, and if it is a rim."""
    interfaces = {
        tag: surface
        for tag, surface in layout.surfaces.items()
        if is_interface(surface, plan) and surface.source is None
    }
    skin, interfaces = unfolded(skin, interfaces, plan)
    if not len(skin.triangles):
        return np.zeros((0, 3, 3)), np.zeros(0), np.zeros(0, bool), np.zeros(0, bool)
    nodes, surfaces = skin.nodes, np.repeat(skin.surfaces, 3)
    # From here on there is a row for each edge of each triangle. Periodic copies of an edge share a number.
    ends = nodes[:, TRIANGLE_EDGES].reshape(-1, 2, 3)
    centers = ends.mean(axis=1)
    wrapped = np.where(centers > plan.size / 2 - TOLERANCE, centers - plan.size, centers)
    edges = components(len(ends), *close_pairs(wrapped, wrapped, TOLERANCE))
    is_crease, bend = find_creases(edges, _inward(nodes), REFINED_DEGREES)
    counts = np.bincount(edges)[edges]
    is_sheet = np.isin(surfaces, [tag for tag, surface in interfaces.items() if surface.sheets])
    is_rim = np.bincount(edges, is_sheet)[edges] == 1
    within_surface = (counts == 2) & (np.bincount(edges, surfaces)[edges] == 2 * surfaces)
    on_wall = np.any(abs(centers) > plan.size / 2 - TOLERANCE, axis=1)
    sharp = is_rim | ((counts > 1) & is_crease & ~(within_surface & ~on_wall))

    metal = [
        tag for tag, item in interfaces.items() if any(plan.conductors[region] for region in item.regions)
    ]
    conducts = np.bincount(edges, is_sheet | np.isin(surfaces, metal))[edges] > 0
    is_free_rim = is_rim & (np.bincount(edges, np.isin(surfaces, metal) & ~is_sheet)[edges] == 0)
    lengths = sharp * np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1) / 2  # a solid has two facets on each
    parts, widths = np.full((2, len(edges)), np.inf)
    own_parts, own_widths = _part_sizes(interfaces, surfaces, edges, lengths, plan)
    np.minimum.at(parts, edges, own_parts)
    np.minimum.at(widths, edges, own_widths)
    at_solid = np.where(
        widths[edges] < _NARROW * parts[edges], plan.sizing.line, plan.sizing.conductor_corner
    )
    # However long the part, elements far longer than its lines are wide would be too skewed.
    longest = np.maximum(np.where(is_free_rim, _LONGEST_ON_RIM, _LONGEST) * widths[edges] / parts[edges], 0.4)
    at_metal = np.where(is_free_rim, plan.sizing.rim, at_solid) * longest.clip(max=1)
    sizes = parts[edges] * np.where(conducts, at_metal, plan.sizing.corner)
    sharp &= edges == np.arange(len(edges))
    facing = sharp & conducts
    slots = _slot_widths(ends[facing], -bend[facing], plan)
    sizes[facing] *= np.sqrt(plan.sizing.gap * slots / sizes[facing]).clip(_SLOT_FLOOR, 1)
    sizes *= 1 if plan.uniform_axis is None else _EXTRUDED
    middles = nodes[:, 3:].reshape(-1, 1, 3)
    return np.concatenate([ends, middles], axis=1)[sharp], sizes[sharp], conducts[sharp], is_free_rim[sharp]


def _inward(nodes: Array) -> Array:
    """At the middle of each edge, the unit vector along the surface that points square into the triangle."""
    vectors = []
    for (start, end), sense in zip(TRIANGLE_EDGES, (1, 1, -1), strict=True):
        normals = surface_frame(nodes, np.eye(3)[[start, end]].mean(axis=0))[2]
        vectors.append(sense * np.cross(normals, nodes[:, end] - nodes[:, start]))
    inward = np.stack(vectors, axis=1).reshape(-1, 3)
    return np.asarray(inward / np.linalg.norm(inward, axis=1, keepdims=True).clip(1e-300))


def _part_sizes(
    interfaces: dict[int, Surface], surfaces: Array, edges: Array, lengths: Array, plan: Plan
) -> tuple[Array, Array]:
    """For each row, the side of a cube with as much surface as the connected part that it belongs to; and
    the part's width, which is twice its area over the `lengths` of its sharp edges.

    Parts are joined across the cell's faces, so the size does not depend on where those cut them.
    """
    tags = list(interfaces)
    areas, sizes = np.zeros(max(tags) + 1), np.full(max(tags) + 1, np.inf)
    widths, outlines = sizes.copy(), np.bincount(surfaces, lengths * plan.stretch, len(areas))
    owners = {tag: (interfaces[tag].sheets or set(interfaces[tag].regions) - {0}) for tag in tags}
    for tag in tags:
        areas[tag] = interfaces[tag].area * plan.stretch * (3 if interfaces[tag].sheets else 1)
    for region in set().union(*owners.values()):
        own = [tag for tag in tags if region in owners[tag]]
        (rows,) = np.nonzero(np.isin(surfaces, own))
        rows = rows[np.argsort(edges[rows], kind="stable")]
        joined = edges[rows[1:]] == edges[rows[:-1]]
        parts = components(len(areas), surfaces[rows[1:]][joined], surfaces[rows[:-1]][joined])
        sizes[own] = np.minimum(sizes[own], np.sqrt(np.bincount(parts, areas)[parts[own]] / 6))
        width = 2 * np.bincount(parts, areas) / np.bincount(parts, outlines).clip(1e-9)
        widths[own] = np.minimum(widths[own], width[parts[own]])
    return sizes[surfaces].clip(max=plan.breadth), widths[surfaces]


def _slot_widths(ends: Array, outward: Array, plan: Plan) -> Array:
    """For each edge of a conductor, the distance to the nearest one that faces it across a slot."""
    centers, halves = ends.mean(axis=1), (ends[:, 1] - ends[:, 0]) / 2
    outward = outward / np.linalg.norm(outward, axis=1, keepdims=True).clip(1e-9)
    widths = np.zeros(len(ends))
    for rows in chunks(len(ends), 3 * len(ends)):
        offsets = plan.wrapped(centers - centers[rows, None])
        offsets -= (np.sum(offsets * halves, axis=2) / np.sum(halves**2, axis=1)).clip(-1, 1)[
            ..., None
        ] * halves
        distances = np.linalg.norm(offsets, axis=2)
        ahead = np.minimum(np.sum(offsets * outward[rows, None], axis=2), -np.sum(offsets * outward, axis=2))
        widths[rows] = np.where(ahead > _AHEAD * distances + TOLERANCE, distances, np.inf).min(axis=1)
    return widths
