"""Drawing the periodic images of terms in OpenCASCADE, clipped to the cell."""

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.base.limits import MAX_SHAPE_IMAGES
from whitneycell.meshing.kernel.plan import AttemptError, Entity
from whitneycell.meshing.kernel.solids.bodies import bounds, draw, occ, turn
from whitneycell.meshing.solids.extents import Window, too_large
from whitneycell.meshing.solids.lengths import TOLERANCE
from whitneycell.meshing.solids.terms import Placed, Term

_MASS_SLACK = 0.02  # by which the pieces of a shape may differ from the whole
_OVERHANG = 0.0617  # of an endless body past its window; an odd length, so that its ends meet nothing
_CHANGED = "cutting a shape by the cell's faces changed its volume"


def draw_box(box: Window) -> Entity:
    """The cell, or its part."""
    return 3, occ.addBox(*(box.center - box.half), *(2 * box.half))


def draw_images(term: Term, basis: Array, size: Array, part: Window) -> list[Entity]:
    """All that the term and its periodic images put in a part of the cell. The pieces may overlap."""
    shifts, window, is_whole = term.extent.shifts(basis, part), term.extent.window(), not part.center.any()
    pieces = []
    if window is None:
        for shift in shifts:
            pieces += _clipped(_draw(term, shift, part), part)
        return pieces
    home = -size * np.rint(window.center / size)
    original = _draw(term, home, window.moved(home)) if len(shifts) else []
    if not original:
        return []
    whole = sum(occ.getMass(*entity) for entity in original) * size.prod() / abs(np.linalg.det(basis))
    images = [original, *(occ.copy(original) for _ in shifts[1:])]
    for image, shift in zip(images, shifts, strict=True):
        if np.any(shift != home):
            occ.translate(image, *(shift - home))
        pieces += _clipped(image, part, weighs=not is_whole)
    if not is_whole:
        return pieces
    # OpenCASCADE can drop a piece without a word. A sheet in a face is rightly there twice.
    kept = sum(occ.getMass(*entity) for entity in pieces)
    if kept < (1 - _MASS_SLACK) * whole or (term.dimension == 3 and kept > (1 + _MASS_SLACK) * whole):
        raise AttemptError(_CHANGED)
    return pieces


def _draw(term: Term, shift: Array, window: Window) -> list[Entity]:
    """The shifted term, correct at least within the window."""
    first, *others = term.parts
    entities = _draw_part(first, shift, window)
    for part in others:
        if entities:
            entities = _common(entities, _draw_part(part, shift, window))
    holes = term.holes_in(window.moved(-shift))
    if len(holes) > MAX_SHAPE_IMAGES + len(term.holes):
        raise too_large()
    for hole, step in holes:
        if entities and (tool := _draw(hole, shift + step, window)):
            entities = occ.cut(entities, tool)[0]
    return entities


def _draw_part(part: Placed, shift: Array, window: Window) -> list[Entity]:
    half, offset = part.body.half, part.offset + shift
    center = np.where(np.isinf(half), (window.center - offset) @ part.rotation, 0)
    reach = np.where(np.isinf(half), window.half @ abs(part.rotation) + _OVERHANG, half)
    entities = turn(draw(part.body, center - reach, center + reach), part.rotation)
    occ.translate(entities, *offset)
    return entities


def _clipped(entities: list[Entity], box: Window, weighs: bool = False) -> list[Entity]:
    """What lies in the box. With `weighs`, that and the rest must add up to each entity."""
    pieces = []
    for entity in entities:
        low, high = bounds(entity) - box.center
        if np.any(low > box.half + TOLERANCE) or np.any(high < -box.half - TOLERANCE):
            occ.remove([entity], recursive=True)
        elif np.all(low > -box.half) and np.all(high < box.half):
            pieces.append(entity)
        elif weighs:
            whole, rest = occ.getMass(*entity), occ.cut(occ.copy([entity]), [draw_box(box)])[0]
            inside = _common([entity], [draw_box(box)])
            if abs(sum(occ.getMass(*piece) for piece in inside + rest) - whole) > _MASS_SLACK * whole:
                raise AttemptError(_CHANGED)
            occ.remove(rest, recursive=True)
            pieces += inside
        else:
            pieces += _common([entity], [draw_box(box)])
    return pieces


def _common(first: list[Entity], second: list[Entity]) -> list[Entity]:
    """The intersection, without the lines and points where shapes merely touch."""
    dimension = min(first[0][0], second[0][0])
    common = occ.intersect(first, second)[0]
    occ.remove([entity for entity in common if entity[0] != dimension], recursive=True)
    return [entity for entity in common if entity[0] == dimension]
