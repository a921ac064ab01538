"""Small elements in the narrow gaps beside curved surfaces.

Where a gap of width g opens with the curvature κ, the field changes over the distance sqrt(g / κ), and
elements much longer than that would bulge through the far side. Flat gaps need nothing.
"""

import gmsh
import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.mesh.indexing import chunks
from whitneycell.mesh.triangles import surface_frame
from whitneycell.meshing.faces import place
from whitneycell.meshing.kernel.plan import AttemptError, Plan, TangencyError
from whitneycell.meshing.kernel.rooms.survey import Layout
from whitneycell.meshing.kernel.sizes.corners import is_interface
from whitneycell.meshing.kernel.skin import Skin
from whitneycell.meshing.solids.lengths import THINNEST

NUDGE = 2.5e-4  # a smaller gap costs many more elements; this one moves η by less than the mesh does
_CUSP_ANGLE = 0.004  # radians; surfaces that meet at less are tangent
_NEAR_CUSP = 0.1
_FLAT = 0.01  # a triangle with less curvature makes no gap narrow
_FACING = 0.8  # the least cosine between the normals on the two sides of a gap
_SETTLED = 0.005  # the last step of Newton's method, in barycentric coordinates
# Barycentric coordinates of the points of a triangle from which the gap is measured.
_PROBES = np.array([[1, 1, 1], [8, 1, 1], [1, 8, 1], [1, 1, 8], [1, 5, 5], [5, 1, 5], [5, 5, 1]])


def gap_sources(skin: Skin, layout: Layout, plan: Plan) -> tuple[Array, Array]:
    """Points in narrow gaps, and the sizes wanted there. Raises TangencyError where surfaces touch."""
    if plan.halved and skin.lengths.min() < 0.99 * THINNEST:  # no probe would reach such a gap in a corner
        raise AttemptError("two surfaces nearly touch in a mirror")
    first, second = _candidates(skin, plan)
    probes = np.tile(_PROBES / _PROBES.sum(axis=1, keepdims=True), (len(first), 1))
    first, second = np.repeat(first, len(_PROBES)), np.repeat(second, len(_PROBES))
    points, _, normals = surface_frame(skin.nodes[first], probes)
    hit, widths = _distances(points, normals, skin.nodes[second])
    first, second, points = first[hit], second[hit], points[hit]

    shared = skin.triangles[first][:, :, None] == skin.triangles[second][:, None]
    adjacent = shared.any(axis=(1, 2))
    pair, own, other = np.nonzero(shared)
    sines = np.cross(
        surface_frame(skin.nodes[first[pair]], np.eye(3)[own])[2],
        surface_frame(skin.nodes[second[pair]], np.eye(3)[other])[2],
    )
    touching = ~adjacent & (widths < THINNEST)
    touching[pair[np.linalg.norm(sines, axis=1) < _CUSP_ANGLE]] = True
    if plan.halved:
        # A contact in a mirror is a corner of the part, where the triangles' own normals are too rough.
        (rows,) = np.nonzero(np.linalg.norm(sines, axis=1) < _NEAR_CUSP)
        corners = skin.points[skin.triangles[first[pair[rows]], own[rows]]]
        one, two = (_true_normals(skin.surfaces[side[pair[rows]]], corners) for side in (first, second))
        touching[pair[rows[np.linalg.norm(np.cross(one, two), axis=1) < _CUSP_ANGLE]]] = True
    # A needle of a triangle can fold over its neighbour, which is a fault of this skin, not of the shapes.
    touching &= (skin.surfaces[first] != skin.surfaces[second]) & ~skin.folded[first] & ~skin.folded[second]
    if touching.any():
        raise _tangency(
            points[touching], skin.surfaces[first[touching]], skin.surfaces[second[touching]], layout, plan
        )
    curvatures = skin.curvatures[first] + skin.curvatures[second]
    # Beyond a mirror lies the surface's image, at twice the distance and with as much curvature again.
    in_mirror = np.isin(skin.surfaces, [tag for tag, surface in layout.surfaces.items() if surface.is_cut])
    narrow = ~adjacent & (widths >= THINNEST) & (widths * curvatures < np.where(in_mirror[second], 1 / 4, 1))
    return points[narrow], plan.sizing.gap * np.sqrt(widths / curvatures / 2)[narrow]


def _true_normals(surfaces: Array, points: Array) -> Array:
    normals = np.zeros_like(points)
    for tag in np.unique(surfaces).tolist():
        parameters = gmsh.model.getParametrization(2, tag, points[surfaces == tag].ravel())
        normals[surfaces == tag] = gmsh.model.getNormal(tag, parameters).reshape(-1, 3)
    return normals


def _candidates(skin: Skin, plan: Plan) -> tuple[Array, Array]:
    """Pairs of a curved triangle and one that may lie over it, near enough to matter."""
    centers, _, normals = surface_frame(skin.nodes, np.full(3, 1 / 3))
    radii = np.linalg.norm(skin.nodes - centers[:, None], axis=2).max(axis=1)
    (curved,) = np.nonzero(skin.curvatures > _FLAT)
    reach = np.minimum(16 * skin.curvatures * (radii / plan.sizing.gap) ** 2, 1 / skin.curvatures.clip(_FLAT))
    squares = np.sum(centers**2, axis=1)
    pairs = [np.zeros((2, 0), int)]
    for rows in chunks(len(curved), len(centers)):
        own = curved[rows]
        distances = squares[own, None] + squares - 2 * centers[own] @ centers.T
        row, second = np.nonzero(distances < ((radii + reach)[own, None] + radii) ** 2)
        first = own[row]
        cosines = np.sum(normals[first] * normals[second], axis=1)
        # All the triangles of one surface turn the same way, so it faces itself only with opposed normals.
        facing = np.where(skin.surfaces[first] == skin.surfaces[second], -cosines, abs(cosines)) > _FACING
        pairs.append(np.array([first[facing], second[facing]]))
    first, second = np.hstack(pairs)
    return first, second


def _distances(points: Array, normals: Array, targets: Array) -> tuple[Array, Array]:
    """Which lines along the normals meet their six-node triangles, and how far away, by Newton's method."""
    alive, coordinates = np.arange(len(points)), np.full((len(points), 2), 1 / 3)
    for slack in (0.5, 0.2, 0.05, -0.01):
        barycentric = np.column_stack([1 - coordinates.sum(axis=1), coordinates])
        reached, tangents, _ = surface_frame(targets[alive], barycentric)
        matrices = np.concatenate([tangents, normals[alive, None]], axis=1).transpose(0, 2, 1)
        matrices[np.linalg.det(matrices) == 0] = 1e-9 * np.eye(3)
        steps = np.linalg.solve(matrices, (points[alive] - reached)[..., None])[..., 0]
        coordinates = coordinates + steps[:, :2]
        inside = np.minimum(coordinates.min(axis=1), 1 - coordinates.sum(axis=1)) > -slack
        alive, coordinates, steps = alive[inside], coordinates[inside], steps[inside]
    settled = abs(steps[:, :2]).max(axis=1) < _SETTLED
    return alive[settled], abs(steps[settled, 2])


def _tangency(points: Array, first: Array, second: Array, layout: Layout, plan: Plan) -> TangencyError:
    nudge = np.zeros(3)
    for point, *tags in zip(points, first, second, strict=True):
        own, other = (layout.surfaces[tag] for tag in tags)
        if other.wall is None or is_interface(other, plan):
            regions = sorted({*own.regions, *other.regions, *own.sheets, *other.sheets} - {0})
            names = " and ".join(plan.names[region] for region in regions)
            return TangencyError(
                f"two surfaces of {names} are tangent near {place(point, plan.scale)}",
                np.zeros(3),
                tuple(regions),
            )
        nudge[other.wall] = -NUDGE * np.sign(point[other.wall] - plan.part.center[other.wall])
    return TangencyError(
        f"a surface is tangent to a face of the cell near {place(points[0], plan.scale)}", nudge
    )
