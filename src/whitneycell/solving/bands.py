"""Bloch wavenumbers along one axis, for any wavevector across it."""

from typing import Any

import numpy as np

from whitneycell.base import axes
from whitneycell.base.arrays import Array
from whitneycell.base.checks import real_number, refusal
from whitneycell.base.settings import Progress, Report
from whitneycell.geometry.lattice import are_extinct, planes_across
from whitneycell.results.bands import Bands
from whitneycell.solving.oblique import ObliqueSolve
from whitneycell.solving.request import Request
from whitneycell.stack.wave_goal import WAVE_TOLERANCE, BlochWaves, Outputs, WaveGoal
from whitneycell.waves.bands import bloch_waves, wavenumber_change

_RIVALS = 2


def checked_across(across: Any) -> Array:
    given = np.asarray(across, object)
    if given.shape[-1:] != (2,) or given.ndim > 2 or not given.size:
        raise refusal("across", "two real numbers, per unit length, or a sequence of such pairs", across)
    return np.reshape([real_number(value, "across") for value in given.flat], given.shape)


def solve_bands(request: Request, axis: int, across: Array, progress: Progress) -> Bands:
    count, swept = len(request.filling.wavelengths), request.swept
    wavevectors = np.tile(across.reshape(-1, 2), (count, 1, 1))
    solve = ObliqueSolve(request, axis, wavevectors, progress, "bands")

    def at(order: int, looseness: float, report: Report) -> tuple[BlochWaves, Array]:
        cell = solve.cell(order, _cutoff(solve, axis)).passable()
        goal = WaveGoal(branch_outputs(solve), _RIVALS * (order != solve.order))
        *values, residuals = solve.run(cell, [goal], looseness * WAVE_TOLERANCE, report)
        return BlochWaves(*values), residuals

    (waves, residuals), (other, _) = solve.both(at)
    phases, states = follow_each_direction(solve, waves)
    ka = solve.k * solve.mesh.size[axis]
    error = solve.share * wavenumber_change(waves.response(), other.response(), ka) + solve.shape_error / 2
    doubts = solve.common_doubts(error, residuals)
    if (crowded := np.asarray(solve.per_wavelength(other.crowded()).any(axis=1))).any():
        doubts.append(
            f"More than two waves propagate {swept.where(crowded)}; these are "
            "the two that a plane wave excites most."
        )
    shape = (*request.wavelengths.shape, *across.shape[:-1])
    wavenumbers = phases.reshape(*shape, 4) / request.cell.size[axis]
    return Bands(
        **solve.record(doubts),
        error_estimate=error.reshape(shape)[()],
        across=across,
        wavenumbers=wavenumbers[..., :2],
        wavenumbers_back=wavenumbers[..., 2:],
        states=states.reshape(*shape, 4, 4),
    )


def branch_outputs(solve: ObliqueSolve) -> Outputs:
    """What `follow_each_direction` needs of the waves, where the box holds two planes of lattice points."""
    return solve.volume_means() if planes_across(solve.mesh.lattice, solve.axis) > 1 else ()


def _cutoff(solve: ObliqueSolve, axis: int) -> float:
    """Enough orders to tell the lattice's waves from those that only its box has, if there are such."""
    has_folded = are_extinct(solve.mesh.lattice, axis, np.eye(2)).any()
    return float(has_folded * 5 * np.pi / solve.mesh.size[axes.across(axis)].min())


def follow_each_direction(solve: ObliqueSolve, waves: BlochWaves) -> tuple[Array, Array]:
    """Ka (wavelengths, m, 4) and the states, with each direction's waves followed along the wavelengths."""
    k, responses = solve.per_wavelength(solve.k), solve.per_wavelength(waves.response())
    axis, seen = solve.axis, np.zeros(k.shape)
    if (planes := planes_across(solve.mesh.lattice, axis)) > 1:
        # The mean over the cell of a plane wave at an angle is less than that along the axis alone.
        turns = solve.wavevectors * solve.mesh.size[axes.across(axis)] / (2 * np.pi)
        inside = waves.outputs[:, axes.across(axis)] / np.sinc(turns).prod(axis=1)[:, None, None]
        unfolded = waves.unfolded(inside).real[:, :2].max(axis=1)
        seen = solve.per_wavelength(np.where(unfolded > np.pi, unfolded, 0))
    lines = [
        bloch_waves(responses[:, n], k[:, n], planes, seen[k[:, n].argmin(), n]) for n in range(k.shape[1])
    ]
    phases, states = (np.stack(values, axis=1) for values in zip(*lines, strict=True))
    return phases, states
