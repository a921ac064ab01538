"""The model's curves, cut into arcs such that those in the cell's faces repeat exactly.

Seams put vertices on one face that the opposite face lacks. Each curve is therefore cut wherever a
periodic image of a vertex lies on it. That is safer than asking OpenCASCADE to match the faces.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, product

import gmsh
import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.mesh.indexing import close_pairs, components, find_points
from whitneycell.meshing.kernel.plan import Plan
from whitneycell.meshing.kernel.rooms.projection import curve_parameters, curve_points
from whitneycell.meshing.solids.lengths import TOLERANCE

_COPY_SLACK = 0.003  # of its length: how far the inner samples of an arc may lie from those of its copy


@dataclass(frozen=True, eq=False)
class Arc:
    """A stretch of a curve, sampled from its start to its end."""

    curve: int
    parameters: Array
    points: Array

    @cached_property
    def distances(self) -> Array:
        """The length along it to each sample."""
        return np.append(0, np.cumsum(np.linalg.norm(np.diff(self.points, axis=0), axis=1)))

    def at(self, fractions: Array) -> Array:
        """Approximate parameters at these fractions of its length."""
        return np.asarray(np.interp(fractions * self.distances[-1], self.distances, self.parameters))

    def nearest(self, targets: Array, start: Array) -> Array:
        """The parameters of the points nearest to the targets, from a good guess."""
        return curve_parameters(self.curve, targets, start, self.parameters[0], self.parameters[-1])


@dataclass(frozen=True, eq=False)
class Copy:
    """An arc that is its family's first arc moved by whole periods, and perhaps run backwards."""

    arc: Arc
    steps: tuple[int, ...]
    backwards: bool


def whole_arc(curve: int) -> Arc:
    """A curve from end to end."""
    (start,), (end,) = gmsh.model.getParametrizationBounds(1, curve)
    return _arc(curve, start, end)


def faces_of(points: Array, plan: Plan) -> Array:
    """For each axis: -1 or 1 if all the points lie in that face of the drawn box, and 0 otherwise."""
    offsets = points - plan.part.center
    low, high = (np.all(abs(offsets - side * plan.part.half) < TOLERANCE, axis=0) for side in (-1, 1))
    return np.asarray(high.astype(int) - low)


def opposite_steps(points: Array, plan: Plan) -> list[Array]:
    """The steps, in periods, from points in some faces to each of their images in the others."""
    faces = faces_of(points, plan) * (plan.part.center == 0)
    return [np.array(steps) for steps in product(*({0, -int(side)} for side in faces)) if any(steps)]


def families(curves: list[int], plan: Plan) -> tuple[list[list[Copy]], Array]:
    """The arcs of the curves, grouped with their periodic copies, and the images of vertices on no curve."""
    vertices = np.array([gmsh.model.getValue(0, tag, []) for _, tag in gmsh.model.getEntities(0)])
    images = np.array(
        [vertex + steps * plan.size for vertex in vertices for steps in opposite_steps(vertex[None], plan)]
    ).reshape(-1, 3)
    images = images[find_points(vertices, images, TOLERANCE) < 0]
    images = images[np.unique(components(len(images), *close_pairs(images, images, TOLERANCE)))]
    inner, outer, unused = [], [], np.ones(len(images), bool)
    for arc in map(whole_arc, curves):
        if faces_of(arc.points, plan).any():
            cuts, used = _cuts(arc, images)
            unused &= ~used
            outer += [_arc(arc.curve, start, end) for start, end in pairwise(cuts)]
        elif arc.distances[-1] > 1e-9:  # the pole of a sphere is a curve of no length
            inner.append([Copy(arc, (0, 0, 0), False)])
    return _grouped(outer, plan) + inner, images[unused]


def _arc(curve: int, start: float, end: float) -> Arc:
    parameters = np.linspace(start, end, 2 if gmsh.model.getType(1, curve) == "Line" else 65)
    return Arc(curve, parameters, curve_points(curve, parameters))


def _cuts(arc: Arc, images: Array) -> tuple[list[float], Array]:
    """The parameters at which to cut an arc, its ends included, and which images lie on it."""
    fractions = np.linspace(0.002, 0.998, 200)
    samples = curve_points(arc.curve, arc.at(fractions))
    guesses = fractions[np.linalg.norm(images[:, None] - samples, axis=2).argmin(axis=1)]
    parameters = arc.nearest(images, arc.at(guesses)) if len(images) else guesses
    on_arc = np.linalg.norm(curve_points(arc.curve, parameters) - images, axis=1) < TOLERANCE
    return [arc.parameters[0], *np.sort(parameters[on_arc]), arc.parameters[-1]], on_arc


def _grouped(arcs: list[Arc], plan: Plan) -> list[list[Copy]]:
    marks = np.array([curve_points(arc.curve, arc.at(np.array([0, 0.3, 0.7, 1]))) for arc in arcs])
    free = np.ones(len(arcs), bool)
    groups = []
    for index, arc in enumerate(arcs):
        if not free[index]:
            continue
        free[index] = False
        groups.append([Copy(arc, (0, 0, 0), False)])
        allowed = TOLERANCE + _COPY_SLACK * arc.distances[-1] * np.array([0, 1, 1, 0])
        for steps in opposite_steps(arc.points, plan):
            wanted = marks[index] + steps * plan.size
            errors = np.linalg.norm(np.stack([marks - wanted, marks[:, ::-1] - wanted]), axis=3) / allowed
            scores = np.where(free, errors.max(axis=2), np.inf)
            backwards, other = np.unravel_index(scores.argmin(), scores.shape)
            if scores.min() < 1:
                free[other] = False
                groups[-1].append(Copy(arcs[other], tuple(steps.tolist()), bool(backwards)))
    return groups
