"""A measurement, at a low element order, of what the mean field on a face leaves out."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from whitneycell.base.arrays import Array
from whitneycell.base.axes import across
from whitneycell.base.parallel import together
from whitneycell.base.settings import Report
from whitneycell.fem.volume_means import volume_means
from whitneycell.linalg.sweep import Batch
from whitneycell.maxwell.boundaries.half_space import HalfSpace
from whitneycell.maxwell.cut_faces import cut_faces
from whitneycell.maxwell.operator import Operator
from whitneycell.modes.bloch import bloch_mode_set, edge_rows, face_response
from whitneycell.modes.family import ROUGH, ModeSet
from whitneycell.modes.periodic import PeriodicModes
from whitneycell.stack.growth import ExchangeableGoal
from whitneycell.stack.harmonics import choose_cutoff
from whitneycell.stack.slab_goal import THIN_SLABS, ThinSlabsGoal
from whitneycell.stack.stacked import StackedCell, cells_along
from whitneycell.stack.wave_goal import BlochWaves, WaveGoal
from whitneycell.waves.bands import wavenumber_change
from whitneycell.waves.exchange import with_twins
from whitneycell.waves.slab import thin_slabs

# Wavenumbers err by about the square of the residual. Where a face cuts something, a smaller error matters.
_TOLERANCE_IF_CLEAR, _TOLERANCE_IF_CUT = 6e-2, 2e-2
_MOST_ORDERS = 200
_SHORT_SWEEP, _SAMPLES = 256, 120
_STATIC_PHASE = 1e-4  # below this phase across the cell, in any material, a uniform jump errs by its square
_SEEDS, _RIVALS = 2, 2


@dataclass(frozen=True, eq=False)
class Survey:
    periodic: ModeSet | None  # unless a conductor on a face forbids these modes
    bloch: ModeSet | None  # without its twists; only from a whole survey
    bloch_response: Array | None  # None if only some of the wavelengths were measured
    is_cut: Array  # (3,) whether the faces across each axis hold more than one material
    jump_error: Array  # (wavelengths, 3): the relative error that a uniform jump makes in the wavenumbers
    surface_error: Array  # (wavelengths, 3, thin slabs): of slabs of 1, 2, … cells made of the Bloch waves
    uniform_slab_error: Array  # the same of the uniform jump's waves
    true_phase: Array  # (wavelengths, 3): |Re Ka| of a wave that turns by more than π in one cell, or 0
    crowded: Array  # (wavelengths, 3): whether a third wave propagates

    def response(self, is_bloch: Array) -> Array:
        """The face response, from the Bloch waves wherever `is_bloch` (wavelengths, 3) says so."""
        uniform = self.periodic.face_response if self.periodic else None
        found = [z for z in (self.bloch_response, uniform) if z is not None]
        return np.where(is_bloch[..., None, None], found[0], found[-1])


def sampled_wavelengths(operator: Operator) -> Array:
    """Those of a dense sweep that stand for the rest, without any so long that nothing is left to measure."""
    k, indices = operator.k, np.abs(operator.filling.indices()).max(axis=0)
    dynamic = np.flatnonzero(k * indices > _STATIC_PHASE)
    count = len(dynamic) if len(dynamic) <= _SHORT_SWEEP else _SAMPLES
    ranks = np.linspace(0, len(dynamic) - 1, count).round().astype(int)
    return np.sort(dynamic[np.argsort(k[dynamic], kind="stable")[ranks]])


def survey(
    periodic: PeriodicModes, order: int, report: Report, at: Array, whole: bool, uniform: bool = True
) -> Survey:
    """Measure `at` these wavelengths; each other one takes the worse of its neighbours' figures.

    A `whole` survey gives Bloch modes too. Any other measures only one of the waves that are alike.
    With `uniform`, the periodic modes are solved as well, at all the wavelengths.
    """
    problem, operator = periodic.problem, periodic.problem.operator
    k, is_cut = operator.k, cut_faces(operator)
    axes, twins = np.unique(range(3) if whole else operator.space.cell_mesh.twins, return_inverse=True)
    cutoffs = {
        axis: choose_cutoff(operator.space, axis, order, k.max(), _MOST_ORDERS)
        for axis in axes.tolist()
        if len(at)
    }
    cells = cells_along(problem, order, cutoffs)
    along = _batches(cells, is_cut, at, whole) if cells else []
    # The mesh's error drops out only if both kinds of wave come from the same parities on it.
    lit_ones = [lit for cell in cells for lit in cell.lit_parities(not whole)]
    parities = {each for lit in lit_ones for each in problem.parities(lit)}
    batches = [periodic.driven.batch(order, ROUGH, parities)] if uniform else []
    found = iter(periodic.run([*batches, *(batch for own in along for batch in own)], report))
    plain = periodic.modes_from(next(found)[0]) if uniform else None
    if not along:
        nothing, of_slabs = np.zeros((len(k), 3)), np.zeros((len(k), 3, THIN_SLABS))
        return Survey(plain, None, None, is_cut, nothing, of_slabs, of_slabs, nothing, nothing > 0)

    waves, slabs = [], []
    for own in along:
        lit, *unlit = (next(found) for _ in own)
        waves.append(BlochWaves(lit[0], lit[1], lit[2], np.hstack([values[3] for values in (lit, *unlit)])))
        slabs.append(lit[4:6])
    real, residuals = (np.stack(each, axis=1) for each in zip(*slabs, strict=True))
    unsettled = np.minimum(residuals, 1)[..., None] ** 2 / 4  # about what the real slabs may still be off by
    true = np.stack(
        [face_response(own, axis, problem.axes) for axis, own in zip(axes, waves, strict=True)], axis=1
    )
    responses = [true, true]
    if plain:
        jumps = [np.asarray(plain.face_response)[at, cell.axis] for cell in cells]
        responses[1] = np.stack(
            [z if whole else cell.like_least(z) for cell, z in zip(cells, jumps, strict=True)], axis=1
        )
    figures = (
        wavenumber_change(true, responses[1], np.outer(k[at], operator.size[axes])),
        *(np.abs(thin_slabs(z, THIN_SLABS) - real).max(axis=(3, 4)) + unsettled for z in responses),
        np.stack([_true_phase(own) for own in waves], axis=1),
        np.stack([own.crowded() for own in waves], axis=1),
    )
    bloch, response = bloch_mode_set(waves, k, problem) if whole else None, None
    if len(at) == len(k):
        by_axis = with_twins(dict(zip(axes.tolist(), true.swapaxes(0, 1), strict=True)), axes[twins].tolist())
        response = np.stack(list(by_axis.values()), axis=1)
    return Survey(plain, bloch, response, is_cut, *(_spread(x[:, twins], k, at) for x in figures))


def _batches(cells: list[StackedCell], is_cut: Array, at: Array, whole: bool) -> list[list[Batch]]:
    """For each axis, that of the waves and the thin slabs; then any of the waves that symmetry hides."""
    operator = cells[0].operator
    space, k, ones = operator.space, operator.k, np.ones(len(operator.k))
    slabs, means = ThinSlabsGoal(2, HalfSpace(k, ones, ones), HalfSpace(k, ones, ones)), volume_means(space)
    edges = (
        [(w, sparse.vstack([rows, sparse.csr_array((2, space.count))])) for w, rows in edge_rows(operator)]
        if whole
        else []
    )

    def along(cell: StackedCell) -> list[Batch]:
        inside, cut = np.pad(means[across(cell.axis)], ((24 * whole, 0), (0, 0))), bool(is_cut[cell.axis])
        rows = [*edges, (ones, sparse.csr_array(inside))]
        goals: list[ExchangeableGoal] = [WaveGoal(rows, cut * _RIVALS), slabs]
        tolerance, seeds = _TOLERANCE_IF_CUT if cut else _TOLERANCE_IF_CLEAR, cut * _SEEDS
        if whole:
            batches = cell.batches(goals, tolerance, [at], layers=2, seeds=seeds)
        else:
            batches = [cell.least_batch(goals, tolerance, at, layers=2, seeds=seeds)]
        return batches + (cell.unlit_batches(WaveGoal(rivals=_RIVALS), tolerance, at, seeds) if cut else [])

    return together(along, cells)


def _spread(figures: Array, k: Array, at: Array) -> Array:
    """From the measured wavelengths to all. Longer ones than any measured have nothing to fear."""
    order = np.argsort(k[at], kind="stable")
    padded = np.concatenate([np.zeros_like(figures[:1]), figures[order], figures[order[-1:]]])
    below, above = (np.searchsorted(k[at][order], k, side) for side in ("right", "left"))
    spread = np.maximum(padded[below], padded[above + 1])
    spread[below == 0] = 0
    return np.asarray(spread)


def _true_phase(waves: BlochWaves) -> Array:
    phases = np.abs(waves.unfolded(waves.outputs[:, -2:]).real)
    return np.asarray((phases * (phases > np.pi)).max(axis=1))
