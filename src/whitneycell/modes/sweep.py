"""A system's outputs at every wavelength: from reduced models where they pay, else by direct solves."""

from collections.abc import Callable

import numpy as np

from whitneycell.arrays import Array
from whitneycell.modes.reduced import ReducedModel
from whitneycell.modes.system import System

RESIDUAL_TOLERANCE = 1e-5  # outputs err by about its square, times the sharpness of any resonance
_FEWEST_WAVELENGTHS = 4  # a reduced model costs about three direct solves
_WIDEST_BAND = 10.0  # one scaling of the unknowns serves this ratio of wavelengths
_LARGEST_BASIS = 450
_MOST_STEPS = 40
_FIRST_SAMPLES = 25


def sweep(
    system: System, fast: bool, report: Callable[[float], None], tolerance: float = RESIDUAL_TOLERANCE
) -> Array:
    """Outputs (wavelengths, rows, loads). Each comes from a direct solve or has had its residual checked."""
    if not system.symmetric:
        tolerance **= 1.6  # the basis lacks the adjoint solutions, so errors are of first order
    outputs: dict[int, Array] = {}
    pending = [np.argsort(system.k)]
    while pending:
        band = pending.pop()
        if not fast or len(band) < _FEWEST_WAVELENGTHS:
            for index in band:
                outputs[index] = system.solve(index)[1]
                report(len(outputs) / len(system.k))
            continue
        first, last = system.k[band[[0, -1]]]
        if last > _WIDEST_BAND * first:
            pending += np.split(band, [np.searchsorted(system.k[band], np.sqrt(first * last))])
            continue

        def advance(share: float, size: int = len(band)) -> None:
            report((len(outputs) + share * size) / len(system.k))

        values, converged = _reduced_sweep(system, band, tolerance, advance)
        for index, value in zip(band[converged], values[converged], strict=True):
            outputs[index] = value + system.at("direct", index)
        pending += np.array_split(band[~converged], 2)
    return np.array([outputs[index] for index in range(len(system.k))])


def _reduced_sweep(
    system: System, band: Array, tolerance: float, report: Callable[[float], None]
) -> tuple[Array, Array]:
    """Grow a basis greedily on a sample of the band. Returns the outputs, and which of them converged."""
    # Resonances crowd towards short wavelengths, so start nearer that end.
    squares = system.k[band] ** 2
    worst = band[np.abs(squares - (squares[0] + 2 * squares[-1]) / 3).argmin()]
    model, solve = ReducedModel(system, worst), system.factorise(worst)
    sample = band[np.unique(np.linspace(0, len(band) - 1, _FIRST_SAMPLES).astype(int))]
    history: list[float] = []
    for _ in range(min(_MOST_STEPS, 4 * len(band))):
        model.enrich(worst, solve, tolerance)
        if model.basis.shape[1] > _LARGEST_BASIS:
            break
        _, residuals = model.evaluate(sample)
        if residuals.max() <= tolerance / 2:
            values, everywhere = model.evaluate(band)
            if everywhere.max() <= tolerance:
                return values, np.ones(len(band), bool)
            missed = np.argsort(everywhere)[-_FIRST_SAMPLES:]
            sample, residuals = np.append(sample, band[missed]), np.append(residuals, everywhere[missed])
            history = []
        worst = sample[residuals.argmax()]
        history.append(residuals.max())
        report(float(np.clip(np.log(min(history)) / np.log(tolerance), 0, 1)))
        if len(history) > 3 and history[-1] > history[-4] / 10:
            solve, history = system.factorise(worst), history[-1:]
    values, everywhere = model.evaluate(band)
    return values, everywhere <= tolerance
