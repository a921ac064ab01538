"""The real slab, at any angle and between any half-spaces. It assumes nothing about homogenization."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.base.axes import across, axis_number
from whitneycell.base.checks import check_whole, real_number, refusal
from whitneycell.base.errors import InputError
from whitneycell.base.limits import MAX_DIFFRACTION_ORDERS, MAX_FIELD_LAYERS, MAX_SLAB_LAYERS
from whitneycell.base.settings import Progress, Report
from whitneycell.linalg.protocols import Values
from whitneycell.materials.medium import Medium, as_medium
from whitneycell.maxwell.boundaries.half_space import HalfSpace
from whitneycell.maxwell.cut_faces import cut_faces
from whitneycell.results.diagnostics import gain, largest
from whitneycell.results.fields import SlabFields
from whitneycell.results.fullwave import CLEAR_LOSS, FullWaveSlab, incident_wavevectors
from whitneycell.solving.attempt import comparison
from whitneycell.solving.oblique import ObliqueSolve
from whitneycell.solving.request import Request
from whitneycell.stack.growth import Goal
from whitneycell.stack.harmonics import choose_cutoff
from whitneycell.stack.slab_fields import SlabMicroscopic
from whitneycell.stack.slab_goal import SlabGoal, SlabWaves, slab_tolerance
from whitneycell.stack.stacked import StackedCell
from whitneycell.stack.wave_goal import BlochWaves, WaveGoal
from whitneycell.waves.bands import bloch_waves
from whitneycell.waves.plane import checked_angles
from whitneycell.waves.scattering import Scattering

_MOST_ORDERS = 1500
_FIELD_TOLERANCE = 5e-4  # fields err by the residual itself, and not by its square


@dataclass(frozen=True, eq=False)
class Illumination:
    """The arguments of `fullwave_slab` beyond those of every job, checked."""

    layers: int
    axis: int
    theta: Array
    phi: float
    before: Medium
    after: Medium
    media: Array  # (wavelengths, 2, 2): ε and μ before, then after


def checked_illumination(
    request: Request, layers: Any, axis: Any, theta: Any, phi: Any, before: Any, after: Any
) -> Illumination:
    layers, number = check_whole("layers", layers, 1, MAX_SLAB_LAYERS), axis_number(axis)
    angles, before, after = checked_angles(theta), as_medium(before, "before"), as_medium(after, "after")
    if before.is_perfect_conductor:
        raise InputError(
            "before cannot be PEC, since the wave comes from there; put the ground plane in after"
        )
    media = np.stack([_isotropic(before, "before", request), _isotropic(after, "after", request)], axis=1)
    index = np.sqrt(media[:, 0].prod(axis=1))
    if angles.any() and (is_lossy := np.abs(index.imag) > CLEAR_LOSS * index.real).any():
        raise InputError(
            f"before absorbs {request.swept.where(is_lossy)}, and a plane wave in such a medium has no "
            "one angle of incidence. Use theta=0, or a medium without the loss."
        )
    return Illumination(layers, number, angles, real_number(phi, "phi"), before, after, media)


def solve_slab(request: Request, light: Illumination, progress: Progress) -> FullWaveSlab:
    solve = ObliqueSolve(request, light.axis, _wavevectors(request, light), progress, "fullwave_slab")
    shape = (*request.wavelengths.shape, *light.theta.shape)

    def at(order: int, looseness: float, report: Report) -> tuple[Values, Array, Array | None]:
        cell, goal = slab_goal(solve, light, order)
        goals: list[Goal] = [goal]
        is_open = cell.is_passable and goal.after is not None
        if order == solve.order and is_open and light.theta.size == 1 and not light.theta.any():
            goals.append(WaveGoal(solve.volume_means(), is_needed=False))
        tolerance = looseness * slab_tolerance(light.layers, len(solve.mesh.regions))
        values = solve.run(cell, goals, tolerance, report, light.layers)
        guide = None
        if len(goals) > 1:
            phases = _true_phases(BlochWaves(*values[3:-1]), solve.k, light.axis)
            guide = light.layers * phases.reshape(*shape, 2)
        return values, cell.harmonics.orders[goal.orders], guide

    (values, orders, guide), (compared, *_) = solve.both(at)
    waves, other, residuals = SlabWaves(*values[:3]), SlabWaves(*compared[:3]), values[-1]
    jones = Scattering.of(waves.jones.reshape(*shape, 4, 4), 2)
    # An error of the shapes changes what they add to the wave, and that adds up over the layers.
    ka = solve.k * solve.mesh.size[light.axis]
    t, r = largest(waves.jones[:, 2:, :2]), largest(waves.jones[:, :2, :2])
    added = np.minimum(light.layers * ka, 10) * t + r
    of_basis = residuals**2 * np.maximum(1, light.layers * t / 2)
    # Where the end faces cut something, the slab has sharp edges that the lattice has not.
    _, share = comparison(solve.order, solve.mesh, has_edges=cut_faces(solve.operator)[light.axis])
    error = share * largest(waves.jones - other.jones) + solve.shape_error * added / 2 + of_basis
    doubts = solve.common_doubts(error, residuals)
    for name, medium in zip(("before", "after"), light.media.swapaxes(0, 1), strict=True):
        if (amplifies := gain(medium[..., None, None]).max(axis=1) > 0).any():
            doubts.append(f"{name} has gain {request.swept.where(amplifies)}: loss is Im ε > 0 and Im μ > 0.")
    return FullWaveSlab(
        **jones._asdict(),
        **solve.record(doubts),
        error_estimate=error.reshape(shape)[()],
        layers=light.layers,
        theta=light.theta[()],
        phi=light.phi,
        before=light.before,
        after=light.after,
        _media=light.media.reshape(*request.wavelengths.shape, 2, 2),
        _orders=orders,
        _amplitudes=waves.amplitudes.reshape(*shape, *waves.amplitudes.shape[1:]),
        _transmitted=(waves.transmitted / solve.k[:, None, None]).reshape(*shape, 2, 2),
        _guide=guide,
    )


def solve_slab_fields(
    request: Request, light: Illumination, index: int, angle: int, progress: Progress
) -> SlabFields:
    if light.layers > MAX_FIELD_LAYERS:
        raise refusal("layers", f"at most {MAX_FIELD_LAYERS:,} for the fields", light.layers)
    only = index * light.theta.size + angle
    solve = ObliqueSolve(request, light.axis, _wavevectors(request, light), progress, "fields", only)
    cell, goal = slab_goal(solve, light, solve.order)
    model = cell.model(goal, _FIELD_TOLERANCE, light.layers)
    wavelength, theta = float(request.filling.wavelengths[index]), float(light.theta.flat[angle])
    microscopic = SlabMicroscopic(model.cell, goal)
    return SlabFields(request.cell, wavelength, microscopic, "xyz"[light.axis], theta, light.phi)


def slab_goal(solve: ObliqueSolve, light: Illumination, order: int) -> tuple[StackedCell, SlabGoal]:
    media = light.media.repeat(len(solve.k) // len(light.media), axis=0)[solve.samples]
    before, after = (HalfSpace(solve.k, *media[:, end].T) for end in range(2))
    indices = np.sqrt(media.prod(axis=2))
    # The largest |G| of an order that runs on into either half-space.
    reach = solve.k * np.where(indices.real > indices.imag, indices.real, 0).max(axis=1)
    reach = float((reach + np.linalg.norm(solve.wavevectors, axis=1)).max())
    space = solve.operator.space
    sides = space.size[across(light.axis)]
    if (count := np.prod(1 + reach * sides / np.pi)) > MAX_DIFFRACTION_ORDERS:
        raise InputError(
            f"About {count:,.0f} diffraction orders would propagate, and the limit is "
            f"{MAX_DIFFRACTION_ORDERS:,}. Is the unit of the wavelength right?"
        )
    cell = solve.cell(order, choose_cutoff(space, light.axis, order, reach, _MOST_ORDERS))
    harmonics = cell.harmonics
    goal = SlabGoal(light.layers, before, None if light.after.is_perfect_conductor else after)
    along = np.linalg.norm(
        solve.wavevectors[:, None] + 2 * np.pi * harmonics.orders_within(reach) / sides, axis=2
    )
    propagating = np.flatnonzero((along < (solve.k * indices.real.max(axis=1))[:, None]).any(axis=0))
    return cell, replace(goal, orders=np.union1d(0, propagating[~harmonics.is_extinct[propagating]]))


def _true_phases(waves: BlochWaves, k: Array, axis: int) -> Array:
    """Ka of the forward waves, followed from their true branch at the longest wavelength."""
    phases, longest = bloch_waves(waves.response(), k)[0][:, :2], k.argmin()
    true = waves.unfolded(waves.outputs[:, across(axis)])[longest, :2]
    return np.asarray(phases + 2 * np.pi * np.round((true - phases[longest]).real / (2 * np.pi)))


def _wavevectors(request: Request, light: Illumination) -> Array:
    k, index = 2 * np.pi / request.filling.wavelengths, np.sqrt(light.media[:, 0].prod(axis=1))
    return incident_wavevectors(k[:, None], index[:, None], light.theta.ravel(), light.phi)


def _isotropic(medium: Medium, name: str, request: Request) -> Array:
    """(wavelengths, 2): ε and μ."""
    wavelengths = request.filling.wavelengths
    if medium.is_perfect_conductor:
        return np.ones((len(wavelengths), 2), complex)
    tensors = None if medium.is_sheet else np.stack(medium.tensors(wavelengths, request.cell.unit), axis=1)
    if (
        tensors is None
        or (largest(tensors - tensors[..., :1, :1] * np.eye(3)) > 1e-9 * largest(tensors)).any()
    ):
        raise refusal(name, "an isotropic material", medium)
    return tensors[..., 0, 0]
