"""Drawing the basic solids and sheets in OpenCASCADE."""

from functools import singledispatch

import gmsh
import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.geometry.shapes import motions
from whitneycell.meshing.kernel.plan import Entity
from whitneycell.meshing.solids.bodies import Ball, Block, Body, Capsule, Extrusion, Frustum, Ring

occ = gmsh.model.occ

_BLUNT = 0.02  # Gmsh folds triangles at a cone's tip, so it is cut off at this fraction: 8e-6 of the volume
_LEAN = 50  # degrees


@singledispatch
def draw(body: Body, low: Array, high: Array) -> list[Entity]:
    """Add a body to the model. Where it is endless, it must reach at least from ``low`` to ``high``."""
    raise TypeError(f"OpenCASCADE cannot draw {body!r}")


@draw.register
def _block(body: Block, low: Array, high: Array) -> list[Entity]:
    if body.half.all():
        return [(3, occ.addBox(*low, *(high - low)))]
    first = np.arange(3) == np.flatnonzero(body.half)[0]
    corners = [low, np.where(first, high, low), high, np.where(first, low, high)]
    return [(2, polygon(np.array(corners)))]


@draw.register
def _ball(body: Ball, low: Array, high: Array) -> list[Entity]:
    radius = body.half.max()
    entities = turn([(3, occ.addSphere(0, 0, 0, radius))], body.spin)
    if np.ptp(body.half) > 0:  # this turns the surface into a spline, which is slower to cut
        occ.dilate(entities, 0, 0, 0, *(body.half / radius))
    return entities


@draw.register
def _frustum(body: Frustum, low: Array, high: Array) -> list[Entity]:
    extent = (0, 0, low[2], 0, 0, high[2] - low[2])
    if body.half[2] == 0:
        entity = 2, occ.addDisk(0, 0, 0, body.top, body.top)
    elif body.top == body.bottom:
        entity = 3, occ.addCylinder(*extent, body.top)
    else:
        radii = np.maximum([body.bottom, body.top], _BLUNT * body.half[0] * (body.bottom * body.top == 0))
        start, end = low[2] + (high[2] - low[2]) * (radii - body.bottom) / (body.top - body.bottom)
        entity = 3, occ.addCone(0, 0, start, 0, 0, end - start, *radii)
    return turn([entity], body.spin)


@draw.register
def _ring(body: Ring, low: Array, high: Array) -> list[Entity]:
    return turn([(3, occ.addTorus(0, 0, 0, body.half[0] - body.half[2], body.half[2]))], body.spin)


@draw.register
def _extrusion(body: Extrusion, low: Array, high: Array) -> list[Entity]:
    base = [(2, polygon(np.column_stack([body.vertices, np.full(len(body.vertices), low[2])])))]
    if body.half[2] == 0:
        return base
    return [entity for entity in occ.extrude(base, 0, 0, high[2] - low[2]) if entity[0] == 3]


@draw.register
def _capsule(body: Capsule, low: Array, high: Array) -> list[Entity]:
    radius, reach = body.half[0], body.half[2] - body.half[0]
    if body.is_halved:
        shaft = [(3, occ.addCylinder(0, 0, -reach, 0, 0, 2 * reach, radius))]
        caps = [turn(_cap(radius, reach), motions.rotation("x", degrees)) for degrees in (0, 180)]
        return turn(occ.fuse(shaft, caps[0] + caps[1])[0], body.spin)
    bottom, start, end, top, lower, upper = (
        occ.addPoint(x, 0, z)
        for x, z in ((0, low[2]), (radius, -reach), (radius, reach), (0, high[2]), (0, -reach), (0, reach))
    )
    curves = [occ.addCircleArc(bottom, lower, start), occ.addLine(start, end)]
    curves += [occ.addCircleArc(end, upper, top), occ.addLine(top, bottom)]
    section = [(2, occ.addPlaneSurface([occ.addCurveLoop(curves)]))]
    solids = [entity for entity in occ.revolve(section, 0, 0, 0, 0, 0, 1, 2 * np.pi) if entity[0] == 3]
    occ.remove([*section, (0, lower), (0, upper)], recursive=True)
    return turn(solids, body.spin)


def _cap(radius: float, height: float) -> list[Entity]:
    """The upper half of a ball whose pole leans towards +x, with its seam running on from there."""
    ball = turn([(3, occ.addSphere(0, 0, 0, radius))], motions.rotation("y", _LEAN))
    cap: list[Entity] = occ.intersect(ball, [(3, occ.addCylinder(0, 0, 0, 0, 0, 2 * radius, 2 * radius))])[0]
    occ.translate(cap, 0, 0, height)
    return cap


def bounds(entity: Entity) -> Array:
    """The low and the high corner of a box round an entity."""
    return np.reshape(occ.getBoundingBox(*entity), (2, 3))


def polygon(corners: Array) -> int:
    """The tag of a new flat surface with these corners."""
    points = [occ.addPoint(*corner) for corner in corners]
    lines = [occ.addLine(start, end) for start, end in zip(points, [*points[1:], points[0]], strict=True)]
    return int(occ.addPlaneSurface([occ.addCurveLoop(lines)]))


def turn(entities: list[Entity], matrix: Array) -> list[Entity]:
    """The entities after a rotation. Gmsh's general transform would turn their surfaces into splines."""
    axis, angle = motions.axis_and_angle(matrix)
    if np.linalg.norm(axis) > 1e-13:
        occ.rotate(entities, 0, 0, 0, *(axis / np.linalg.norm(axis)), angle)
    return entities


def encloses(sides: Array, points: Array) -> Array:
    """Whether closed outlines in a plane, given as (sides, 2, 2) end points, enclose each point."""
    inside = np.zeros(len(points), bool)
    x, y = points.T
    for (x0, y0), (x1, y1) in sides:
        if y0 != y1:
            inside ^= ((y0 > y) != (y1 > y)) & (x < x0 + (y - y0) * (x1 - x0) / (y1 - y0))
    return inside
