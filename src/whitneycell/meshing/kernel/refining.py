"""Meshing again and again, finer where the last mesh showed the need, until it is valid."""

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.mesh import jacobian
from whitneycell.mesh.cell_mesh import CellMesh
from whitneycell.mesh.topology import is_conforming
from whitneycell.meshing import mending
from whitneycell.meshing.faces import OpenMeshError, pair_faces, place
from whitneycell.meshing.kernel import watch
from whitneycell.meshing.kernel.plan import AttemptError, Plan
from whitneycell.meshing.kernel.rooms.survey import Layout
from whitneycell.meshing.kernel.sizes.corners import add_corner_sources
from whitneycell.meshing.kernel.sizes.demands import Demand, check_cost, circle_size, gather_demands
from whitneycell.meshing.kernel.sizes.gaps import gap_sources
from whitneycell.meshing.kernel.sizes.size_field import SizeField
from whitneycell.meshing.kernel.skin import Skin
from whitneycell.meshing.kernel.surface.chains import add_curve_sources
from whitneycell.meshing.kernel.surface.fitting import fit_to_surfaces
from whitneycell.meshing.kernel.surface.triangulation import check_closed, mesh_skin, set_options
from whitneycell.meshing.kernel.volume.extruding import extrude
from whitneycell.meshing.kernel.volume.tetrahedra import CrossingError, fill
from whitneycell.meshing.solids.lengths import TOLERANCE

_SECONDS_PER_TRIANGLE = 1e-3
_GAP_ROUNDS = 6
_REPAIR_ROUNDS = 5
_HARMLESS = 1e-4  # the fraction of a region's volume that straightening edges may cost
_GAP_RESOLVED = 0.6  # gaps are done when none asks for less than this fraction of the present size
_REPAIR_SHRINK = 0.55  # of the triangles beside an element that stays inverted


def region_volumes(mesh: CellMesh, plan: Plan) -> Array:
    """The meshed volume of each region."""
    return np.bincount(mesh.regions, jacobian.volumes(mesh.points[mesh.tetrahedra]), len(plan.names))


def valid_mesh(layout: Layout, plan: Plan) -> tuple[CellMesh, Skin]:
    """A mesh of the part, periodic where no mirror halves it, with no inverted element; and its skin."""
    set_options(MeshSizeFromPoints=0, MeshSizeExtendFromBoundary=0, LcIntegrationPrecision=1e-2)
    set_options(RandomSeed=1 + plan.strategy.seed, Renumber=0)
    asked, field = gather_demands(layout, plan), SizeField(plan)
    check_cost(layout, asked, plan)
    skin = _graded_skin(layout, asked, field, plan)
    watch.extend(_SECONDS_PER_TRIANGLE * len(skin.triangles))
    for repairs in range(_REPAIR_ROUNDS):
        watch.report(0.6 + 0.05 * repairs)
        check_closed(skin, layout)
        try:
            if plan.uniform_axis is None:
                mesh = _periodic(fill(fit_to_surfaces(skin, asked), layout, asked, field, plan), plan)
            else:
                mesh = _periodic(extrude(skin, layout, plan), plan)
        except CrossingError as error:
            trouble = error.points
            if not len(trouble):
                raise
        else:
            mesh, invalid = mending.mended(mesh)
            if not len(invalid):
                return mesh, skin
            flattened = _periodic(mending.straighten(mesh), plan)
            before, after = region_volumes(mesh, plan), region_volumes(flattened, plan)
            if np.all(abs(after - before) <= _HARMLESS * before) and not len(
                mending.invalid_elements(flattened)
            ):
                return flattened, skin
            trouble = mesh.points[mesh.tetrahedra[invalid, :4]].mean(axis=1)
        _refine_near(trouble, skin, field, plan)
        skin = mesh_skin(layout, asked, field, plan)
    raise AttemptError(f"elements near {place(trouble[0], plan.scale)} stay inverted")


def _graded_skin(layout: Layout, asked: dict[int, Demand], field: SizeField, plan: Plan) -> Skin:
    """A first skin shows where the curved surfaces, the sharp edges and the gaps are."""
    add_curve_sources(layout, asked, field, plan)
    skin = mesh_skin(layout, asked, field, plan)
    add_corner_sources(skin, layout, field, plan)
    _add_surface_sources(skin, asked, field, plan)
    for round_number in range(_GAP_ROUNDS):
        watch.report(0.4 + 0.03 * round_number)
        points, sizes = gap_sources(skin, layout, plan)
        present = field.along(points)
        if round_number > 0 and np.all(sizes > _GAP_RESOLVED * present):
            break
        field.add(points[sizes < present], sizes[sizes < present])
        skin = mesh_skin(layout, asked, field, plan)
    return skin


def _add_surface_sources(skin: Skin, asked: dict[int, Demand], field: SizeField, plan: Plan) -> None:
    """Let the size grow gradually away from curved surfaces, and from materials with short waves."""
    sizes = circle_size(skin.curvatures, plan)
    for tag, demand in asked.items():
        own = skin.surfaces == tag
        sizes[own] = np.minimum(
            demand.tube.length if demand.tube else sizes[own].clip(min=demand.floor), demand.wave
        )
    field.add(skin.nodes[:, 3:].mean(axis=1), sizes)


def _refine_near(points: Array, skin: Skin, field: SizeField, plan: Plan) -> None:
    """Ask for smaller triangles on the curved edges nearest to each point."""
    bulges = np.linalg.norm(skin.middles - skin.points[skin.edges].mean(axis=2), axis=2).ravel()
    curved = bulges > 1e-9 if bulges.max() > 1e-9 else bulges >= 0
    middles, lengths = skin.middles.reshape(-1, 3)[curved], skin.lengths.ravel()[curved]
    across = np.arange(3) != plan.uniform_axis
    nearest = [
        np.argmin(np.linalg.norm((middles - point)[:, across], axis=1) - lengths / 2) for point in points
    ]
    sizes = _REPAIR_SHRINK * np.minimum(lengths[nearest], field.along(middles[nearest]))
    field.add_lines(skin.points[skin.edges.reshape(-1, 2)[curved][nearest]], sizes)


def _periodic(mesh: CellMesh, plan: Plan) -> CellMesh:
    try:
        mesh = pair_faces(mesh, TOLERANCE, tuple(mirror.axis for mirror in plan.mirrors))
    except OpenMeshError as error:
        raise AttemptError(f"the mesh has a hole near {place(error.point, mesh.scale)}") from error
    if mesh.mismatch:
        raise AttemptError(mesh.mismatch)
    if not (sound := is_conforming(mesh.points, mesh.tetrahedra)).all():
        raise CrossingError(mesh.points[mesh.tetrahedra[~sound, :4]].mean(axis=1))
    return mesh
