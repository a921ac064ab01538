"""The mesh of a cell that is uniform along an axis, extruded from the triangles of one face.

Its elements are small only across the axis, so thin wires and sharp corners cost little.
"""

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.mesh.cell_mesh import TETRAHEDRON_FACETS, CellMesh
from whitneycell.mesh.indexing import find_rows
from whitneycell.mesh.prisms import extrude_triangles
from whitneycell.mesh.topology import without_unused
from whitneycell.meshing.advice import check_count
from whitneycell.meshing.kernel.plan import Plan
from whitneycell.meshing.kernel.rooms.survey import Layout
from whitneycell.meshing.kernel.sizes.demands import wave_size
from whitneycell.meshing.kernel.skin import Skin
from whitneycell.meshing.kernel.surface.chains import spread
from whitneycell.meshing.solids.lengths import TOLERANCE


def extrude(skin: Skin, layout: Layout, plan: Plan) -> CellMesh:
    """Stack prisms on the triangles of the slice's low face."""
    axis = plan.uniform_axis
    assert axis is not None
    base = {
        tag: item.regions[0]
        for tag, item in layout.surfaces.items()
        if item.wall == axis and item.source is None
    }
    chosen = np.isin(skin.surfaces, list(base))
    levels = _levels(layout, plan, plan.full_size[axis])
    check_count(3 * chosen.sum() * (len(levels) - 1) * 2 ** len(plan.mirrors), plan.sizing)
    # Each side of a prism is cut from its lower-ranking vertex upwards. A ranking by position makes
    # the same cut on opposite faces.
    slant = np.where(np.arange(3) == axis, 0, [1, 0.7548776662, 0.5698402910])
    order = np.argsort(np.argsort(skin.points @ slant, kind="stable"))[skin.triangles[chosen]].argsort(axis=1)
    triangles = np.take_along_axis(skin.triangles[chosen], order, axis=1)
    edges, middles = skin.edges[chosen].reshape(-1, 2), skin.middles[chosen].reshape(-1, 3)
    points, tetrahedra = extrude_triangles(skin.points, triangles, edges, middles, axis, levels)
    regions = np.tile(np.repeat([base[tag] for tag in skin.surfaces[chosen]], 3), len(levels) - 1)
    sheets, surfaces = _sheets(skin, layout, tetrahedra[:, :4], plan)
    points, tetrahedra, sheets = without_unused(points, tetrahedra, sheets)
    return layout.tag_sheets(
        CellMesh(plan.full_size, plan.scale, points, tetrahedra, regions, sheets), surfaces
    )


def _levels(layout: Layout, plan: Plan, height: float) -> Array:
    """Where the layers of prisms meet. A wave that decays is resolved near the two faces."""
    surface, deep = (
        min(wave_size(room, plan, deep=deep) for room in layout.rooms.values()) for deep in (False, True)
    )

    def sizes(fractions: Array) -> Array:
        depths = height * np.minimum(fractions, 1 - fractions)
        return np.asarray((surface + plan.sizing.growth * depths).clip(max=min(deep, plan.sizing.largest)))

    if any(mirror.axis == plan.uniform_axis for mirror in plan.mirrors):
        return height / 2 * spread(height / 2, lambda fractions: sizes((1 + fractions) / 2), 3)
    return np.asarray(height * (spread(height, sizes, 3) - 0.5))


def _sheets(skin: Skin, layout: Layout, vertices: Array, plan: Plan) -> tuple[Array, Array]:
    """The upright facets that stand on an edge of a sheet, and the surface of each."""
    low = skin.points[:, plan.uniform_axis] < TOLERANCE - plan.size[plan.uniform_axis] / 2
    triangle, side = np.nonzero(np.isin(skin.surfaces, layout.sheets)[:, None] & low[skin.edges].all(axis=2))
    facets = np.unique(np.sort(vertices[:, TETRAHEDRON_FACETS].reshape(-1, 3), axis=1), axis=0)
    feet = np.sort(facets % len(skin.points), axis=1)
    upright = np.any(np.diff(feet, axis=1) == 0, axis=1)
    below = find_rows(skin.edges[triangle, side], feet[:, [0, 2]])
    is_sheet = upright & (below >= 0)
    return facets[is_sheet], skin.surfaces[triangle[below[is_sheet]]]
