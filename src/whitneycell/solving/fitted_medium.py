"""The fit of one homogeneous medium to the real slab over a cone of angles."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.base.checks import real_number, refusal
from whitneycell.base.settings import Progress, Report
from whitneycell.base.swept import SweptQuantity
from whitneycell.materials.medium import Material
from whitneycell.results.diagnostics import gain, largest
from whitneycell.results.fitted_medium import FITTED_LAYERS, FittedMedium
from whitneycell.solving.bands import branch_outputs, follow_each_direction
from whitneycell.solving.fullwave import Illumination, slab_goal
from whitneycell.solving.oblique import ObliqueSolve
from whitneycell.solving.request import Request
from whitneycell.stack.growth import Goal
from whitneycell.stack.slab_goal import slab_tolerance
from whitneycell.stack.wave_goal import BlochWaves, WaveGoal
from whitneycell.waves.local_medium import fit_to_slabs, fit_to_waves, from_mixed, in_amplitudes, slabs

# Directions as (the share of the largest angle, the azimuth). A reciprocal slab is the same when reversed.
_FITTED = [(1, 0), (1, 90), (0.7, 45), (0.7, 135), (0, 0)]
_REVERSED = [(1, 180), (1, 270), (0.7, 225), (0.7, 315)]
_CHECKED = [(0.4, 160), (0.85, 250), (1, 35)]
_NARROWEST, _WIDEST = 5.0, 85.0
_DOUBTFUL_SLAB_ERROR, _NOTABLE_GAIN = 0.05, 1e-3


def checked_cone(max_angle: Any) -> float:
    if not _NARROWEST <= (angle := real_number(max_angle, "max_angle")) <= _WIDEST:
        rule = f"from {_NARROWEST:g} to {_WIDEST:g} degrees, since only oblique waves see ε along the axis"
        raise refusal("max_angle", rule, max_angle)
    return angle


def solve_fit(request: Request, axis: int, max_angle: float, progress: Progress) -> FittedMedium:
    tensors = (*request.filling.epsilon, *request.filling.mu)
    reciprocal = all(np.array_equal(each, each.swapaxes(1, 2)) for each in tensors)
    theta, phi = np.radians(np.multiply(_FITTED + _REVERSED * (not reciprocal) + _CHECKED, [max_angle, 1])).T
    directions = np.sin(theta)[:, None] * np.array([np.cos(phi), np.sin(phi)]).T.round(15)
    k, vacuum = 2 * np.pi / request.filling.wavelengths, Material(1)
    solve = ObliqueSolve(request, axis, k[:, None, None] * directions, progress, "fit_medium")
    light = Illumination(FITTED_LAYERS, axis, theta, 0, vacuum, vacuum, np.ones((len(k), 2, 2), complex))
    ka = k * request.cell.size[axis]

    def at(order: int, looseness: float, report: Report) -> tuple[Array, Array, Array]:
        cell, goal = slab_goal(solve, light, order)
        goals: list[Goal] = [goal, WaveGoal(branch_outputs(solve))]
        tolerance = looseness * slab_tolerance(FITTED_LAYERS, len(solve.mesh.regions))
        values = solve.run(cell.passable(), goals, tolerance, report, FITTED_LAYERS, len(theta))
        phases, states = follow_each_direction(solve, BlochWaves(*values[3:-1]))
        deltas = (states * (phases / ka[:, None, None])[..., None, :]) @ np.linalg.inv(states)
        real = solve.per_wavelength(values[0])
        fits = [_fit(*each, directions, reciprocal) for each in zip(real, deltas, ka, strict=True)]
        return np.array(fits), real, values[-1]

    (mixed, real, residuals), (other, *_) = solve.both(at)
    misfits = in_amplitudes(slabs(mixed, directions, ka, FITTED_LAYERS) - real, directions)
    parameters, slab_error = from_mixed(mixed, axis), largest(misfits).max(axis=1)
    change = solve.share * largest(parameters - from_mixed(other, axis))
    error = (change + solve.shape_error * largest(parameters - np.eye(6))) / largest(parameters)
    doubts = [
        *solve.common_doubts(error, residuals),
        *_doubts(parameters, slab_error, max_angle, request.swept),
    ]
    chosen = slice(None) if request.wavelengths.ndim else 0
    return FittedMedium(
        **solve.record(doubts),
        error_estimate=error[chosen],
        max_angle=max_angle,
        parameters=parameters[chosen],
        slab_error=slab_error[chosen],
    )


def _fit(real: Array, deltas: Array, ka: float, directions: Array, reciprocal: bool) -> Array:
    fitted = slice(-len(_CHECKED))
    start = fit_to_waves(deltas[fitted], directions[fitted], reciprocal)
    return fit_to_slabs(real[fitted], directions[fitted], ka, FITTED_LAYERS, start, reciprocal)


def _doubts(parameters: Array, slab_error: Array, max_angle: float, swept: SweptQuantity) -> Iterator[str]:
    if (poor := slab_error > _DOUBTFUL_SLAB_ERROR).any():
        yield (
            f"No one medium stands for this slab within {max_angle:g}° {swept.where(poor)}: the best is "
            f"off by up to {slab_error.max():.2g} in t and r. Try a smaller max_angle, or use fullwave_slab."
        )
    if (amplifies := gain(parameters) > _NOTABLE_GAIN).any():
        yield (
            f"The fitted medium has gain for some fields {swept.where(amplifies)}: the lossy part of its "
            f"parameters has an eigenvalue down to −{gain(parameters).max():.2g}. That stands in for "
            "spatial dispersion, and can make a solver in the time domain unstable."
        )
