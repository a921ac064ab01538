"""From the user's shapes to terms, in the scaled cell."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.base.errors import InputError
from whitneycell.base.limits import MAX_HELIX_TURNS, MAX_SHAPE_PARTS
from whitneycell.geometry.checks import direction
from whitneycell.geometry.lattice import primitive_vectors
from whitneycell.geometry.shapes import flat, motions, primitives
from whitneycell.geometry.shapes.composition import decomposed
from whitneycell.geometry.shapes.implicit import Implicit, Scan
from whitneycell.geometry.shapes.imported import CadShape, Polyhedron, conversion
from whitneycell.geometry.shapes.minimal import MinimalSurface
from whitneycell.geometry.shapes.shape import Difference, Intersection, Moved, Shape, Union
from whitneycell.meshing.solids.bodies import Ball, Block, Body, Capsule, Extrusion, Frustum, Ring
from whitneycell.meshing.solids.coil import Coil
from whitneycell.meshing.solids.faceted import Faceted
from whitneycell.meshing.solids.fields import Fields
from whitneycell.meshing.solids.lengths import THINNEST, TOLERANCE, rounded
from whitneycell.meshing.solids.terms import Hole, Placed, Term
from whitneycell.meshing.strategies import Strategy

_FARTHEST = 1e6  # in cells; beyond it, too few digits are left for a place within the cell


@dataclass(frozen=True)
class Expansion:
    """Turns shapes into terms, for a cell with the scaled sides ``size``."""

    size: Array
    scale: float
    unit: str | None
    strategy: Strategy
    lattice: str
    # The bodies of a CAD file and their centres, from the shape, `unit`, `scale` and `conducts`.
    read_cad: Callable[[CadShape, str | None, float, bool], list[tuple[Body, Array]]]
    smooths: bool = False  # whether a surface of triangles becomes a smooth one, for a level set
    conducts: bool = False  # whether the material makes sheets of the surface bodies beside a file's solids
    halved: tuple[int, ...] = ()  # the axes along which only the cell's plus half is drawn

    def inclusion(self, name: str, shape: Shape, conducts: bool, nudge: Array) -> list[Term]:
        """The terms of one inclusion's shape, each as simple as the cell allows."""
        with naming(name):
            terms = replace(self, conducts=conducts).terms(shape, np.eye(3), nudge)
            return [term.simplified(self.size) for term in terms]

    def terms(self, shape: Shape, matrix: Array, offset: Array) -> list[Term]:
        """The terms of a shape that is moved by an orthogonal matrix and then a scaled offset."""
        if isinstance(shape, Moved):
            moved = offset + matrix @ shape.offset / self.scale
            return self.terms(shape.shape, matrix @ np.array(shape.matrix), moved)
        if (simpler := decomposed(shape, self.unit)) is not shape:
            return self.terms(simpler, matrix, offset)
        if isinstance(shape, CadShape):
            bodies = self.read_cad(shape, self.unit, self.scale, self.conducts)
            return [
                Term((self._placed(shape, body, matrix, offset + matrix @ center),))
                for body, center in bodies
            ]
        if isinstance(shape, Implicit | Scan | MinimalSurface):
            fields = Fields(self.size, self.scale, matrix).of(shape)
            return [Term(tuple(self._placed(shape, field, matrix, offset) for field in fields))]
        if not isinstance(shape, Union | Intersection | Difference):
            body, frame, center = self._body(shape)
            return [Term((self._placed(shape, body, matrix @ frame, offset + matrix @ center),))]
        first, *others = (self.terms(part, matrix, offset) for part in shape.parts)
        rest = [term for terms in others for term in terms]
        if isinstance(shape, Union):
            return first + rest
        if isinstance(shape, Difference):
            return [self._subtract(term, rest) for term in first]
        if math.prod(map(len, [first, *others])) > MAX_SHAPE_PARTS:
            raise InputError(f"its intersections of unions have more than {MAX_SHAPE_PARTS} parts")
        return [
            Term(sum((term.parts for term in choice), ()), sum((term.holes for term in choice), ()))
            for choice in product(first, *others)
        ]

    def _subtract(self, term: Term, others: list[Term]) -> Term:
        # A hole in an endless shape repeats along it. Otherwise the shape's own images would fill it.
        periods = term.extent.periods(primitive_vectors(self.lattice, self.size))
        holes = tuple(Hole(other, periods) for other in others if other.dimension >= term.dimension)
        return Term(term.parts, term.holes + holes)

    def _placed(self, shape: Shape, body: Body, rotation: Array, offset: Array) -> Placed:
        if np.any((body.half > 0) & (2 * body.half < THINNEST)):
            raise _too_small(shape)
        offset = rounded(offset)
        if abs(offset).max() > _FARTHEST:
            raise InputError(f"its {type(shape).__name__} lies over a million cells away. Check the units.")
        if isinstance(shape, primitives.Sphere):
            rotation = np.eye(3)
        if self.smooths and isinstance(body, Faceted):
            body = Fields(self.size, self.scale, rotation).smoothed(body)
        if np.linalg.det(rotation) < 0:
            body, rotation = body.reflect(), rotation * [1, 1, -1]
        placed = Placed(body, rotation, offset)
        if isinstance(body, Coil):
            self._check_turns(placed, body)
        return self._with_clear_seam(placed)

    def _body(self, shape: Shape) -> tuple[Body, Array, Array]:
        """The body, the rotation of its axes, and its centre."""

        def scaled(*lengths: float | None) -> Array:
            if any(length and length < THINNEST * self.scale for length in lengths):
                raise _too_small(shape)
            return rounded(tuple(np.inf if length is None else length / self.scale for length in lengths))

        body: Body
        match shape:
            case primitives.Layer():
                center = direction(shape.normal) * shape.center / self.scale
                return Block(scaled(None, None, shape.thickness) / 2), motions.frame(shape.normal), center
            case Polyhedron():
                points = rounded(shape.points * conversion(shape.unit, self.unit) / self.scale)
                center = (points.min(axis=0) + points.max(axis=0)) / 2
                return (
                    Faceted(np.ptp(points, axis=0) / 2, points - center, shape.triangles),
                    np.eye(3),
                    center,
                )
            case primitives.Sphere():
                body = Ball(scaled(*[shape.radius] * 3))
            case primitives.Ellipsoid():
                body = Ball(scaled(*shape.radii))
            case primitives.Box():
                body = Block(scaled(*shape.size) / 2)
            case primitives.Cylinder():
                radius, height = scaled(shape.radius, shape.height)
                body = Frustum(np.array([radius, radius, height / 2]), radius, radius)
            case primitives.Strut():
                start, end = np.array([shape.start, shape.end]) / self.scale
                (radius,), reach = scaled(shape.radius), rounded(float(np.linalg.norm(end - start))) / 2
                frame = motions.frame(tuple(end - start))
                return (
                    Capsule(np.array([radius, radius, radius + reach]), bool(self.halved)),
                    frame,
                    (start + end) / 2,
                )
            case primitives.Cone():
                bottom, top, height = scaled(shape.radius, shape.top_radius, shape.height)
                body = Frustum(np.array([max(bottom, top), max(bottom, top), height / 2]), bottom, top)
            case primitives.Torus():
                major, minor = scaled(shape.major_radius, shape.minor_radius)
                body = Ring(np.array([major + minor, major + minor, minor]))
            case primitives.Helix():
                radius, wire, pitch = scaled(shape.radius, shape.wire_radius, shape.pitch)
                turns = shape.turns or np.inf
                half = np.array([radius + wire, radius + wire, turns * pitch / 2 + wire])
                rise = pitch / (2 * np.pi) * (1 if shape.handedness == "right" else -1)
                body = Coil(half, radius, wire, rise, np.pi * turns)
            case flat.Prism():
                vertices = rounded(np.array(shape.vertices) / self.scale)
                middle = (vertices.min(axis=0) + vertices.max(axis=0)) / 2
                half = np.append(np.ptp(vertices, axis=0), scaled(shape.height)) / 2
                frame = motions.frame(shape.axis)
                center = np.array(shape.center) / self.scale + frame[:, :2] @ middle
                return Extrusion(half, vertices - middle), frame, center
            case _:
                raise TypeError(f"no body for {shape!r}")
        return body, motions.frame(getattr(shape, "axis", "z")), np.array(shape.center) / self.scale

    def _check_turns(self, placed: Placed, coil: Coil) -> None:
        turns = coil.sweep / np.pi
        if math.isinf(turns):
            period = np.linalg.norm(placed.extent.periods(primitive_vectors(self.lattice, self.size)))
            pitch = 2 * np.pi * abs(coil.rise)
            turns = float(period / pitch)
            if abs(turns - round(turns)) * pitch > TOLERANCE / 10:
                raise InputError(
                    f"the pitch of an endless Helix must divide the cell's period along its axis, "
                    f"{period * self.scale:.9g}; got {pitch * self.scale:.9g}. "
                    "Change it, or give a number of turns."
                )
        if turns > MAX_HELIX_TURNS:
            raise InputError(f"a Helix may have at most {MAX_HELIX_TURNS} turns in a cell; got {turns:g}")

    def _with_clear_seam(self, placed: Placed) -> Placed:
        """A seam that ends near a face of the cell, or passes near an edge, would cut off slivers."""
        if placed.body.seam() is None:
            return placed
        enough, is_halved = 0.5 * placed.body.half[:2].min(), np.isin(range(3), self.halved)

        def clearance(body: Body) -> float:
            points = np.asarray(body.seam()) @ placed.rotation.T + placed.offset
            past = points % self.size - self.size / 2  # positive in the cell's minus half
            distances = np.where(is_halved, np.minimum(abs(past), self.size / 2 - abs(past)), abs(past))
            # Best of all is a seam in what is not drawn.
            outside = (distances * (past > 0) * is_halved).max(axis=1, keepdims=True).clip(max=enough)
            distances = np.sort(distances, axis=1).clip(outside, enough)
            least = min(distances[[0, -1], 0].min(), distances[:, 1].min())
            return round(float(least + distances[:, 0].mean() + 4 * outside.min()), 9)

        random = np.random.default_rng(self.strategy.seed)
        choices = [placed.body.random_spin(random) for _ in range(self.strategy.seam_choices)]
        if isinstance(placed.body, Ball) and self.halved:
            poles = replace(placed.body, spin=choices[0]).seam()[[0, -1]] @ placed.rotation.T + placed.offset
            steps = (2 * poles / self.size)[:, is_halved]
            if abs(steps - np.rint(steps)).min() < TOLERANCE:  # Gmsh cannot mesh round a pole that is cut
                choices = [Ball(np.ones(3)).random_spin(random) for _ in choices]
        return replace(placed, body=max((replace(placed.body, spin=spin) for spin in choices), key=clearance))


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Put an inclusion's name before the message of a refusal."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error}") from error


def _too_small(shape: Shape) -> InputError:
    return InputError(
        f"{shape!r:.200} has a length under {THINNEST:g} of the cell's longest side. "
        "Are both in the same unit? A very thin conductor is a sheet of PEC, with a thickness of zero."
    )
