"""One attempt at meshing a cell, from its shapes to a mesh that has been checked against them."""

from dataclasses import asdict, replace
from typing import Any

import gmsh
import numpy as np

from whitneycell.base.errors import InputError
from whitneycell.base.limits import MAX_SHAPE_PIECES
from whitneycell.mesh import jacobian
from whitneycell.mesh.cell_mesh import CellMesh, InclusionVolume
from whitneycell.mesh.reflection import reflected, with_images
from whitneycell.meshing.kernel import watch
from whitneycell.meshing.kernel.plan import AttemptError, Entity, Plan, TangencyError
from whitneycell.meshing.kernel.refining import region_volumes, valid_mesh
from whitneycell.meshing.kernel.rooms.partition import Claim, partition
from whitneycell.meshing.kernel.rooms.survey import lay_out
from whitneycell.meshing.kernel.sizes.corners import sharp_edges
from whitneycell.meshing.kernel.solids.cad import cad_bodies
from whitneycell.meshing.kernel.solids.drawing import draw_images
from whitneycell.meshing.kernel.surface.fitting import exact_volumes
from whitneycell.meshing.kernel.volume.long_elements import is_on, narrowed
from whitneycell.meshing.protocol import Failure, MeshCell
from whitneycell.meshing.quarter_points import move_to_quarter_points
from whitneycell.meshing.setback import set_back
from whitneycell.meshing.sizing import Sizing
from whitneycell.meshing.solids.expansion import Expansion, naming
from whitneycell.meshing.solids.lengths import THINNEST_SIDE, TOLERANCE
from whitneycell.meshing.solids.terms import Term

_SECONDS_PER_PIECE = 0.05
_SLICE = 0.02  # of the cell's breadth
_CENTRE_WEIGHTS = np.array([-1 / 8] * 4 + [1 / 4] * 6)
_MISPLACED = 1e-3  # the fraction of a region's volume that may lie on the wrong side of a shape


def attempt_mesh(request: MeshCell) -> CellMesh | Failure:
    """The mesh, or the reason why this strategy gives none."""
    scale = max(request.size)
    plan = Plan(
        size=request.box,
        scale=scale,
        sizing=_rounded_sizing(request.sizing),
        names=request.names,
        kinds=request.kinds,
        conductors=request.conductors,
        strategy=request.strategy,
        nudge=request.nudge,
        lattice=request.lattice,
        mirrors=request.mirrors,
    )
    expansion = Expansion(
        plan.size, plan.scale, request.unit, plan.strategy, plan.lattice, cad_bodies, halved=plan.halved
    )
    inclusions = [
        expansion.inclusion(name, shape, conducts, plan.nudge)
        for name, shape, conducts in zip(plan.names[1:], request.shapes, request.perfect[1:], strict=True)
    ]
    try:
        return _mesh(inclusions, _sliced(plan, inclusions))
    except TangencyError as error:
        faces = (term.face(plan.size) for terms in inclusions for term in terms)
        if any(face and error.nudge[face[0]] for face in faces):  # a nudge would move the sheet out of it
            return Failure(f"{error}, in which a sheet lies", is_final=True)
        return Failure(str(error), error.nudge, error.regions)
    except AttemptError as error:
        return Failure(str(error))


def _mesh(inclusions: list[list[Term]], plan: Plan) -> CellMesh:
    gmsh.option.setNumber("Geometry.ToleranceBoolean", TOLERANCE if plan.strategy.fuzzy else 0)
    pieces: list[dict[Entity, Claim]] = []
    images = 0
    for name, terms in zip(plan.names[1:], inclusions, strict=True):
        with naming(name):
            before = images
            images += sum(len(term.image_shifts(plan.basis, plan.size)) for term in terms)
            if images > MAX_SHAPE_PIECES:
                raise InputError(f"the shapes have more than {MAX_SHAPE_PIECES} pieces in the cell")
            watch.extend(_SECONDS_PER_PIECE * (images - before))
            watch.report(0.05 + 0.15 * len(pieces) / len(inclusions))
            claims = [(term, Claim(len(pieces) + 1, term.face(plan.size))) for term in terms]
            pieces.append(
                {
                    piece: claim
                    for term, claim in claims
                    for piece in draw_images(term, plan.basis, plan.size, plan.part)
                }
            )
    layout = lay_out(*partition(pieces, plan), plan)
    watch.report(0.3)
    part, skin = valid_mesh(layout, plan)
    result = reflected(part, plan.mirrors)
    watch.report(0.9)
    _check_regions(result, inclusions, plan)
    edges, _, conducts, is_rim = sharp_edges(skin, layout, plan)
    if conducts.any():
        result = narrowed(result, edges[conducts], plan)
        result = move_to_quarter_points(
            result, *(is_on(edges[kind], result, plan) for kind in (conducts, is_rim))
        )
    rooms, meshed = layout.rooms.values(), region_volumes(result, plan)
    if plan.mirrors:
        exact = with_images(exact_volumes(part, region_volumes(part, plan), skin, layout, plan), plan.mirrors)
    else:
        exact = exact_volumes(result, meshed, skin, layout, plan)
    present = {room.region for room in rooms}.union(*(surface.sheets for surface in layout.surfaces.values()))
    for mirror in plan.mirrors:
        present |= {mirror.regions[region] for region in present}
    volumes = tuple(
        InclusionVolume(name, float(meshed[region]) * plan.scale**3, float(exact[region]) * plan.scale**3)
        for region, name in enumerate(plan.names[1:], 1)
    )
    absent = tuple(name for region, name in enumerate(plan.names[1:], 1) if region not in present)
    if plan.sizing.setback and is_rim.any():
        result = set_back(result, is_on(edges[is_rim], result, plan), plan.conductors, plan.sizing.setback)
    return replace(result, volumes=volumes, absent=absent)


def _rounded_sizing(sizing: Sizing) -> Sizing:
    rules: dict[str, Any] = {
        name: float(f"{value:.10g}") for name, value in asdict(sizing).items() if not isinstance(value, tuple)
    }
    return replace(sizing, wavenumbers=tuple(map(complex, sizing.wavenumbers)), **rules)


def _sliced(plan: Plan, inclusions: list[list[Term]]) -> Plan:
    """The plan for a thin slice, if the cell is uniform along an axis."""
    axes = [
        axis for axis in (2, 1, 0) if all(term.is_uniform(axis) for terms in inclusions for term in terms)
    ]
    if not axes or not plan.strategy.shortcuts:
        return plan
    axis = min(axes, key=lambda axis: plan.size[axis])
    size = plan.size.copy()
    size[axis] = max(_SLICE * np.delete(size, axis).min(), THINNEST_SIDE)
    return replace(plan, size=size, uniform_axis=axis, stretch=plan.size[axis] / size[axis])


def _check_regions(result: CellMesh, inclusions: list[list[Term]], plan: Plan) -> None:
    """OpenCASCADE's booleans can be wrong without an error, so each element is tested against the shapes."""
    nodes = result.points[result.tetrahedra]
    centers, volumes = _CENTRE_WEIGHTS @ nodes, jacobian.volumes(nodes)
    expected = np.zeros(len(centers), int)
    for region, terms in enumerate(inclusions, 1):
        inside, unknown = np.zeros((2, len(centers)), bool)
        for term in (term for term in terms if term.dimension == 3):
            if all(part.body.is_known for part in term.every_part()):
                for shift in term.image_shifts(plan.basis, plan.size):
                    inside |= term.contains(centers - shift)
            else:
                unknown = result.regions == region
        expected[inside | unknown] = region
    wrong = expected != result.regions
    for regions in (expected, result.regions):
        errors = np.bincount(regions[wrong], volumes[wrong], len(plan.names))
        if np.any(errors > _MISPLACED * np.bincount(regions, volumes, len(plan.names))):
            raise AttemptError("OpenCASCADE's solids differ from the shapes")
