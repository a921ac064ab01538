"""Splitting the cell into volumes that share their faces, with opposite faces of the cell alike."""

from collections import defaultdict
from typing import NamedTuple, TypeAlias

import gmsh
import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.meshing.kernel.plan import AttemptError, Entity, Plan
from whitneycell.meshing.kernel.rooms.arcs import Copy, families, opposite_steps
from whitneycell.meshing.kernel.solids.bodies import bounds, occ
from whitneycell.meshing.kernel.solids.drawing import draw_box

_MATCHING_ROUNDS = 3  # of copying curves to the opposite face, and cutting again
_AREA_KEPT = 0.999  # the least that the fragments of a sheet may add up to
_VOLUME_SLACK = 0.01  # by which the volumes may miss that of the cell


class Claim(NamedTuple):
    """That a region fills a volume, or makes a surface a sheet."""

    region: int
    face: tuple[int, int] | None = None  # the axis and the side of the cell's face that a sheet was drawn in


# The claims on each volume and each sheet. The host, region 0, claims every volume.
Owners: TypeAlias = dict[Entity, set[Claim]]


def partition(inclusions: list[dict[Entity, Claim]], plan: Plan) -> tuple[Owners, list[list[Copy]]]:
    """Cut the cell by the pieces of each inclusion. Returns the owners, and the families of arcs."""
    owners: Owners = {draw_box(plan.part): {Claim(0)}}
    for region, pieces in enumerate(inclusions, 1):
        owners |= {
            piece: {pieces[piece] if piece[0] == 2 else Claim(region)}
            for piece in _merged(list(pieces), plan)
        }
    marks: list[Entity] = []
    for _ in range(_MATCHING_ROUNDS):
        owners = _fragmented(owners, marks)
        arcs, lone_points = families([tag for _, tag in gmsh.model.getEntities(1)], plan)
        marks = _missing_curves(arcs, plan) or [(0, occ.addPoint(*point)) for point in lone_points]
        if not marks:
            _check_filled(owners, plan)
            return owners, arcs
    raise AttemptError("opposite faces of the cell could not be made to match")


def _merged(pieces: list[Entity], plan: Plan) -> list[Entity]:
    """An inclusion's overlapping pieces fused, which saves elements. Some strategies do without."""
    solids, sheets = ([piece for piece in pieces if piece[0] == dimension] for dimension in (3, 2))
    if plan.strategy.fusing == "none":
        return pieces
    # One at a time: what is already hidden, such as the middle of a joint of struts, is then never cut.
    fused: dict[Entity, Array] = {}
    for solid in solids[:: -1 if plan.strategy.fusing == "reversed" else 1]:
        low, high = bounds(solid)
        near = [other for other, box in fused.items() if np.all(box[0] <= high) and np.all(box[1] >= low)]
        for other in near:
            del fused[other]
        fused |= {part: bounds(part) for part in (occ.fuse(near, [solid])[0] if near else [solid])}
    return [*fused, *sheets]


def _fragmented(owners: Owners, marks: list[Entity]) -> Owners:
    if marks:  # Gmsh loses track of a sheet that is already part of a volume, but not of its copy
        owners = {entity if entity[0] == 3 else occ.copy([entity])[0]: own for entity, own in owners.items()}
    if len(owners) + len(marks) > 1:
        areas = {entity: occ.getMass(*entity) for entity in owners if entity[0] == 2}
        claims: Owners = defaultdict(set)
        for entity, fragments in zip(owners, occ.fragment(list(owners), marks)[1], strict=False):
            kept = sum(occ.getMass(*fragment) for fragment in fragments) if entity in areas else 0
            if not fragments or kept < _AREA_KEPT * areas.get(entity, 0):
                raise AttemptError("OpenCASCADE lost part of a shape")
            for fragment in fragments:
                claims[fragment] |= owners[entity]
        owners = dict(claims)
    occ.synchronize()
    return owners


def _missing_curves(arcs: list[list[Copy]], plan: Plan) -> list[Entity]:
    """Copies of the curves that one face has and its opposite lacks, as where a solid ends at a face."""
    wanted = {
        (first.arc.curve, tuple(steps.tolist()))
        for first, *others in arcs
        for steps in opposite_steps(first.arc.points, plan)
        if not any(np.array_equal(other.steps, steps) for other in others)
    }
    copies = []
    for curve, steps in sorted(wanted):
        copies += occ.copy([(1, curve)])
        occ.translate(copies[-1:], *(steps * plan.size))
    return copies


def _check_filled(owners: Owners, plan: Plan) -> None:
    volumes = gmsh.model.getEntities(3)
    claimed = all(Claim(0) in owners.get(volume, ()) for volume in volumes)
    if (
        not claimed
        or abs(sum(occ.getMass(*volume) for volume in volumes) * plan.copies / plan.size.prod() - 1)
        > _VOLUME_SLACK
    ):
        raise AttemptError("OpenCASCADE cut the cell into pieces that do not fill it")
