"""What curvature and waves ask of each surface and each room, and what that will cost."""

from dataclasses import dataclass

import gmsh
import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.meshing.advice import (
    TETRAHEDRA_PER_CUBE,
    check_costs,
    curved_advice,
    skin_advice,
    wave_advice,
)
from whitneycell.meshing.kernel.plan import Plan
from whitneycell.meshing.kernel.rooms.projection import parameter_grid
from whitneycell.meshing.kernel.rooms.survey import Layout, Room, Surface

# A surface curved in one direction loses as little volume with this fraction of the elements per circle.
SINGLE_CURVATURE = 0.69
# Gmsh's tetrahedra come out this much larger than asked, and a mirror that cuts a room should be no finer.
CUT_COARSENING = 1.5
_TUBE_RADIUS = 0.12  # of the cell's breadth; thinner tubes get long elements
_TUBE_STRETCH = 4.0
_TUBE_EVENNESS = 1.2  # the most that a tube's curvature varies, as a ratio
_TUBE_ALIGNMENT = 0.95  # the least cosine between its bending and one of its parameters
_FLAT = 1e-6  # a curvature that counts as none
_DECAYING = 0.5  # a wave decays, rather than travels, if this much of its wavenumber is imaginary
_FILM = 0.02  # of the cell's breadth: the thickest room that counts as a film
# Measured: tetrahedra on a square of one element's side, with their grading.
TETRAHEDRA_PER_SQUARE = 9.0


@dataclass(frozen=True)
class Tube:
    """A thin wire or a fillet. Its elements are long in the direction in which it hardly bends."""

    around: int  # which of the surface's two parameters runs round it
    speeds: Array  # length per unit of each parameter
    radius: float
    width: float
    length: float


@dataclass(frozen=True)
class Demand:
    """The sizes that one surface allows."""

    wave: float  # the largest, anywhere on it
    floor: float = np.inf  # curvature asks for no less, so that the tip of a cone stays affordable
    typical: float = np.inf  # what curvature mostly asks for; infinite for a plane
    tube: Tube | None = None


def circle_size(curvature: Array | float, plan: Plan) -> Array:
    """The size that follows a curvature."""
    return np.asarray(2 * np.pi / plan.sizing.per_circle / np.maximum(np.nan_to_num(curvature), 1e-9))


def wave_size(room: Room, plan: Plan, *, deep: bool) -> float:
    """The size that the wave in a room asks for, at its surface or deep inside."""
    wavenumbers = plan.sizing.wavenumbers
    if plan.conductors[room.region] or not wavenumbers or wavenumbers[room.region] == 0:
        return np.inf
    wavenumber = wavenumbers[room.region]
    size = float(f"{plan.sizing.radians / abs(wavenumber):.10g}")
    if abs(wavenumber.imag) > _DECAYING * abs(wavenumber):
        # One element across resolves a film that is thinner than its skin depth.
        thickness = np.ptp(room.bounds, axis=0)[np.arange(3) != plan.uniform_axis].min()
        if deep or thickness < min(size / 2, _FILM * plan.breadth):
            return np.inf
    return size


def _sheet_size(surface: Surface, plan: Plan) -> float:
    """The size that a wave along a sheet asks for."""
    wavenumbers = plan.sizing.wavenumbers
    wavenumber = abs(wavenumbers[max(surface.sheets)]) if surface.sheets and wavenumbers else 0
    return float(f"{plan.sizing.radians / wavenumber:.10g}") if wavenumber else np.inf


def gather_demands(layout: Layout, plan: Plan) -> dict[int, Demand]:
    """The demand of each surface."""
    waves = {
        tag: min(
            _sheet_size(surface, plan),
            *(wave_size(layout.rooms[room], plan, deep=False) for room in surface.rooms),
        )
        for tag, surface in layout.surfaces.items()
    }
    for tag, surface in layout.surfaces.items():
        if surface.source is not None:
            waves[tag] = waves[surface.source] = min(waves[tag], waves[surface.source])
    return {tag: _demand(tag, wave, plan) for tag, wave in waves.items()}


def _demand(tag: int, wave: float, plan: Plan) -> Demand:
    if gmsh.model.getType(2, tag) == "Plane":
        return Demand(wave)
    grid = parameter_grid(tag, 9).ravel()
    first, second, first_direction, second_direction = gmsh.model.getPrincipalCurvatures(tag, grid)
    strong, weak = np.maximum(abs(first), abs(second)), np.minimum(abs(first), abs(second))
    if strong.max() < _FLAT:
        return Demand(wave)
    sizes = circle_size(strong, plan)
    derivatives = gmsh.model.getDerivative(2, tag, grid).reshape(-1, 2, 3)
    speeds = np.linalg.norm(derivatives, axis=2)
    bending = np.where(
        (abs(first) > abs(second))[:, None], *np.reshape([first_direction, second_direction], (2, -1, 3))
    )
    alignment = abs(np.einsum("npx,nx->np", derivatives, bending) / speeds.clip(1e-300)).min(axis=0)
    is_even = strong.max() < _TUBE_EVENNESS * strong.min() and np.all(
        speeds.max(axis=0) < 2 * speeds.min(axis=0)
    )
    tube = None
    if (
        is_even
        and alignment.max() > _TUBE_ALIGNMENT
        and strong.min() > max(1 / (_TUBE_RADIUS * plan.breadth), 2 * weak.max())
    ):
        width = sizes.min() / SINGLE_CURVATURE
        length = min(_TUBE_STRETCH * width, float(circle_size(weak.max(), plan)))
        tube = Tube(
            int(alignment.argmax()), speeds.mean(axis=0), 1 / strong.mean(), width, max(length, width)
        )
    elif gmsh.model.getType(2, tag) == "Torus":  # Gmsh's own mesher is confused by its two seams
        radius = float(speeds[0, 1])
        width = float(circle_size(1 / radius, plan))
        tube = Tube(1, speeds.mean(axis=0), radius, width, width)
    return Demand(wave, float(np.sort(sizes)[len(sizes) // 5] / 3), float(np.mean(sizes**-2) ** -0.5), tube)


def check_cost(layout: Layout, asked: dict[int, Demand], plan: Plan) -> None:
    """Refuse, before any meshing, a mesh that is sure to be too large."""
    costs: list[tuple[float, str]] = []
    for room in layout.rooms.values():
        name, wave = plan.names[room.region], wave_size(room, plan, deep=True)
        advice = wave_advice(name, wave, plan.sizing)
        costs.append((TETRAHEDRA_PER_CUBE * room.volume * plan.stretch / wave**3, advice))
        skin = wave_size(room, plan, deep=False)
        area = sum(layout.surfaces[tag].area for tag in room.surfaces)
        advice = skin_advice(name, skin, plan.sizing)
        costs.append((TETRAHEDRA_PER_SQUARE * area / skin**2 if np.isinf(wave) else 0, advice))
    for tag, demand in asked.items():
        surface = layout.surfaces[tag]
        patch = demand.tube.width * demand.tube.length if demand.tube else demand.typical**2
        advice = curved_advice(plan.names[max(surface.regions)], plan.sizing)
        costs.append((TETRAHEDRA_PER_SQUARE * surface.area / patch, advice))
    check_costs([(plan.copies * count, advice) for count, advice in costs])
