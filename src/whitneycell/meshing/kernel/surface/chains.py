"""Nodes along the model's curves, the same on all periodic copies."""

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import gmsh
import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.meshing.advice import check_costs
from whitneycell.meshing.kernel.plan import Plan
from whitneycell.meshing.kernel.rooms.arcs import Arc, Copy
from whitneycell.meshing.kernel.rooms.projection import curve_points
from whitneycell.meshing.kernel.rooms.survey import Layout
from whitneycell.meshing.kernel.sizes.corners import is_interface
from whitneycell.meshing.kernel.sizes.demands import CUT_COARSENING, SINGLE_CURVATURE, Demand, circle_size
from whitneycell.meshing.kernel.sizes.size_field import SizeField
from whitneycell.meshing.solids.lengths import TOLERANCE

_LINE = 1  # Gmsh's number for the element type
# A curve that a mirror cuts is divided once in each part, and rounding up every time would add many lines.
# Its lines may be too long by this share: less where it lies between materials.
_LEEWAY, _MATERIAL_LEEWAY = 0.4, 0.18
_LEAST_DROPPED, _MOST_DROPPED = 0.2, 0.55  # the fraction of a step that is rounded down


@dataclass(frozen=True)
class Chain:
    """The nodes of one curve from end to end."""

    tags: Array
    parameters: Array


def spread(
    length: float, size_at: Callable[[Array], Array], samples: int, least: int = 1, leeway: float = 0.0
) -> Array:
    """Fractions from 0 to 1 that divide a length into steps of the size asked for at each fraction."""
    fractions = np.linspace(0, 1, samples)
    sizes = size_at(fractions)
    while np.any(coarse := np.diff(fractions) * length > 0.5 * np.minimum(sizes[:-1], sizes[1:])):
        check_costs([(len(fractions), "An edge is very long for its elements. Check the units.")])
        middles = (fractions[:-1] + fractions[1:])[coarse] / 2
        places = np.flatnonzero(coarse) + 1
        fractions, sizes = np.insert(fractions, places, middles), np.insert(sizes, places, size_at(middles))
    steps = np.append(0, np.cumsum(np.diff(fractions) * length * (1 / sizes[:-1] + 1 / sizes[1:]) / 2))
    dropped = np.clip(steps[-1] * leeway / (1 + leeway), _LEAST_DROPPED, _MOST_DROPPED)
    count = max(least, int(np.ceil(steps[-1] - dropped)))
    return np.asarray(np.interp(np.linspace(0, steps[-1], count + 1), steps, fractions))


def add_curve_sources(layout: Layout, asked: dict[int, Demand], field: SizeField, plan: Plan) -> None:
    """Let the size grow gradually away from tightly bent curves."""
    for family in layout.arcs:
        arc = family[0].arc
        within_tubes = all(asked[tag].tube for tag in layout.neighbours[arc.curve])
        if len(arc.parameters) > 2 and not within_tubes:
            own = partial(_own_sizes, family, layout, asked, plan)
            fractions = spread(2 * arc.distances[-1], own, 9)
            field.add(curve_points(arc.curve, arc.at(fractions)), own(fractions))


def mesh_curves(layout: Layout, asked: dict[int, Demand], field: SizeField, plan: Plan) -> dict[int, Chain]:
    """Replace the model's mesh by nodes and lines on the curves that matter."""
    gmsh.model.mesh.clear()
    gmsh.model.mesh.generate(1)  # for the vertices, and the curves of no length at poles
    ends = {curve: _ends(curve) for curve in layout.neighbours}
    fewest = _fewest_lines(ends, layout)
    nodes = defaultdict(list)
    for family in layout.arcs:
        first = family[0].arc
        least = max(fewest[copy.arc.curve] for copy in family)
        sizes = partial(_sizes, family, layout, asked, field, plan)
        fractions = spread(
            first.distances[-1], sizes, min(len(first.parameters), 17), least, _leeway(first, layout, plan)
        )
        points = curve_points(first.curve, first.at(fractions))
        for copy in family:
            moved = (points + copy.steps * plan.size)[:: -1 if copy.backwards else 1]
            parameters = copy.arc.at(1 - fractions[::-1] if copy.backwards else fractions)
            if any(copy.steps) and len(points) > 2:
                parameters[1:-1] = copy.arc.nearest(moved[1:-1], parameters[1:-1])
            nodes[copy.arc.curve].append(np.column_stack([parameters, moved]))

    # Each change costs Gmsh time in proportion to the whole mesh, which counts with an STL file's many edges.
    replaced = {
        curve
        for curve, stretches in nodes.items()
        if sum(map(len, stretches)) > 2 or len(gmsh.model.mesh.getElementsByType(_LINE, curve)[0]) != 1
    }
    if replaced:
        gmsh.model.mesh.clear([(1, curve) for curve in sorted(replaced)])
    chains, last_tag = {}, gmsh.model.mesh.getMaxNodeTag()
    for curve, stretches in nodes.items():
        stretches.sort(key=lambda stretch: stretch[0, 0])
        table = np.vstack([stretches[0][:1], *(stretch[1:] for stretch in stretches)])
        tags = np.array([ends[curve][0], *range(last_tag + 1, last_tag + len(table) - 1), ends[curve][1]])
        last_tag += len(table) - 2
        if len(tags) > 2:
            gmsh.model.mesh.addNodes(1, curve, tags[1:-1], table[1:-1, 1:].ravel(), table[1:-1, 0])
        chains[curve] = Chain(tags, table[:, 0])
    for curve in sorted(replaced):
        gmsh.model.mesh.addElementsByType(curve, _LINE, [], np.repeat(chains[curve].tags, 2)[1:-1])
    return chains


def _fewest_lines(ends: dict[int, tuple[int, int]], layout: Layout) -> dict[int, int]:
    """How many lines each curve needs, so that none is also the chord of another curve or surface."""
    twins = Counter(frozenset(pair) for pair in ends.values())
    meeting = defaultdict(set)
    for curve, pair in ends.items():
        for node in pair:
            meeting[node].update(layout.neighbours[curve])
    fewest = {}
    for curve, (start, end) in ends.items():
        spans_another = (meeting[start] & meeting[end]) - set(layout.neighbours[curve])
        fewest[curve] = 3 if start == end else 2 if spans_another or twins[frozenset((start, end))] > 1 else 1
    return fewest


def _ends(curve: int) -> tuple[int, int]:
    """The nodes at a curve's lowest and highest parameter."""
    vertices = gmsh.model.getAdjacencies(1, curve)[1]
    first, last = (gmsh.model.mesh.getNodes(0, vertex) for vertex in (vertices[0], vertices[-1]))
    start = gmsh.model.getValue(1, curve, gmsh.model.getParametrizationBounds(1, curve)[0])
    if np.linalg.norm(first[1] - start) > np.linalg.norm(last[1] - start):
        first, last = last, first
    return int(first[0][0]), int(last[0][0])


def _sizes(
    family: list[Copy],
    layout: Layout,
    asked: dict[int, Demand],
    field: SizeField,
    plan: Plan,
    fractions: Array,
) -> Array:
    first = family[0].arc
    nearby = field.along(curve_points(first.curve, first.at(fractions)))
    sizes = np.minimum(nearby, _own_sizes(family, layout, asked, plan, fractions))
    is_inner = all(layout.surfaces[tag].is_cut for tag in layout.neighbours[first.curve])
    return np.asarray(sizes * (CUT_COARSENING if is_inner else 1))


def _leeway(arc: Arc, layout: Layout, plan: Plan) -> float:
    if not np.any(abs(arc.points[[0, -1]][:, plan.halved]) < TOLERANCE):
        return 0.0
    if not any(is_interface(layout.surfaces[tag], plan) for tag in layout.neighbours[arc.curve]):
        return _LEEWAY
    # A sheet's rim sets the error, and nothing corrects the volume that an extruded outline loses.
    on_sheet = any(layout.surfaces[tag].claims for tag in layout.neighbours[arc.curve])
    return 0.0 if on_sheet or plan.uniform_axis is not None else _MATERIAL_LEEWAY


def _own_sizes(
    family: list[Copy], layout: Layout, asked: dict[int, Demand], plan: Plan, fractions: Array
) -> Array:
    """What the arcs of a family, and the surfaces that meet there, ask for."""
    first = family[0].arc
    bends = circle_size(gmsh.model.getCurvature(1, first.curve, first.at(fractions)), plan) / SINGLE_CURVATURE
    # A spline that approximates an intersection can have kinks, which are no reason to refine.
    sizes = bends.clip(min=first.distances[-1] / (8 * plan.sizing.per_circle))
    for copy in family:
        parameters = copy.arc.at(1 - fractions if copy.backwards else fractions)
        for tag in layout.neighbours[copy.arc.curve]:
            sizes = np.minimum(sizes, _surface_sizes(copy.arc, parameters, tag, asked[tag], plan))
    return sizes


def _surface_sizes(arc: Arc, parameters: Array, surface: int, demand: Demand, plan: Plan) -> Array:
    if np.isinf(demand.typical):
        return np.array(demand.wave)
    on_surface = gmsh.model.reparametrizeOnSurface(1, arc.curve, parameters, surface)
    if demand.tube is None:
        sizes = circle_size(gmsh.model.getCurvature(2, surface, on_surface), plan).clip(min=demand.floor)
    else:
        along = gmsh.model.getDerivative(2, surface, on_surface).reshape(-1, 2, 3)[:, 1 - demand.tube.around]
        tangents = gmsh.model.getDerivative(1, arc.curve, parameters).reshape(-1, 3)
        lengthwise = np.sum(along * tangents, axis=1) ** 2 / (
            np.sum(along**2, axis=1) * np.sum(tangents**2, axis=1)
        )
        sizes = (lengthwise / demand.tube.length**2 + (1 - lengthwise) / demand.tube.width**2) ** -0.5
    return np.asarray(np.fmin(sizes, demand.wave))
