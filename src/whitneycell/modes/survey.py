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
from whitneycell.materials.filling import Filling
from whitneycell.maxwell.boundaries.half_space import HalfSpace
from whitneycell.maxwell.operator import Operator
from whitneycell.maxwell.problem import SplitProblem
from whitneycell.mesh.cell_mesh import CellMesh
from whitneycell.modes.bloch import bloch_mode_set, edge_rows
from whitneycell.modes.family import ROUGH, ModeSet
from whitneycell.modes.periodic import PeriodicModes
from whitneycell.stack.harmonics import choose_cutoff
from whitneycell.stack.slab_goal import THIN_SLABS, ThinSlabsGoal
from whitneycell.stack.stacked import StackedCell
from whitneycell.stack.wave_goal import BlochWaves, WaveGoal
from whitneycell.waves.bands import wavenumber_change
from whitneycell.waves.slab import thin_slabs

# Wavenumbers err by about the square of the residual. Where a face cuts something, a smaller error matters.
_TOLERANCE_IF_CLEAR, _TOLERANCE_IF_CUT = 6e-2, 2e-2
_MOST_ORDERS, _MOST_WAVELENGTHS = 200, 120
_STATIC_PHASE = 1e-4  # below this phase across the cell, in any material, a uniform jump errs by its square
_SEEDS, _RIVALS = 2, 2


@dataclass(frozen=True, eq=False)
class Survey:
    periodic: ModeSet | None  # unless a conductor on a face forbids these modes
    bloch: ModeSet | None  # without its twists; None if only some of the wavelengths or axes were measured
    is_cut: Array  # (3,) whether the faces across each axis hold more than one material
    jump_error: Array  # (wavelengths, 3): the relative error that a uniform jump makes in the wavenumbers
    surface_error: Array  # (wavelengths, 3, thin slabs): of slabs of 1, 2, … cells made of the Bloch waves
    uniform_slab_error: Array  # the same of the uniform jump's waves
    true_phase: Array  # (wavelengths, 3): |Re Ka| of a wave that turns by more than π in one cell, or 0
    crowded: Array  # (wavelengths, 3): whether a third wave propagates

    def response(self, is_bloch: Array) -> Array:
        """The face response, from the Bloch waves along the axes that `is_bloch` marks."""
        found = [np.asarray(modes.face_response) for modes in (self.bloch, self.periodic) if modes]
        return np.where(is_bloch[:, None, None], found[0], found[-1])


def sampled_wavelengths(operator: Operator, most: int = _MOST_WAVELENGTHS) -> Array:
    """Those of a dense sweep that stand for the rest, without any so long that nothing is left to measure."""
    k, indices = operator.k, np.abs(operator.filling.indices()).max(axis=0)
    dynamic = np.flatnonzero(k * indices > _STATIC_PHASE)
    ranks = np.linspace(0, len(dynamic) - 1, min(len(dynamic), most)).round().astype(int)
    return np.sort(dynamic[np.argsort(k[dynamic], kind="stable")[ranks]])


def survey(periodic: PeriodicModes, order: int, report: Report, whole: bool, uniform: bool = True) -> Survey:
    """Unless it is to be `whole`, it measures one of any axes that are alike, and some of many wavelengths.
    Each other wavelength takes the worse of its neighbours' figures.

    With `uniform`, the periodic modes are solved as well, at all of them.
    """
    problem, operator = periodic.problem, periodic.problem.operator
    k, is_cut = operator.k, cut_faces(operator)
    at = np.arange(len(k)) if whole else sampled_wavelengths(operator)
    axes, twins = np.unique(range(3) if whole else operator.space.cell_mesh.twins, return_inverse=True)
    along = _batches(problem, order, axes.tolist(), is_cut, at) if len(at) else []
    batches = [periodic.driven.batch(order, ROUGH)] if uniform else []
    found = iter(periodic.run([*batches, *(batch for own in along for batch in own)], report))
    plain = periodic.modes_from(next(found)[0]) if uniform else None
    if not along:
        nothing, of_slabs = np.zeros((len(k), 3)), np.zeros((len(k), 3, THIN_SLABS))
        return Survey(plain, None, is_cut, nothing, of_slabs, of_slabs, nothing, nothing > 0)

    waves, slabs = [], []
    for own in along:
        lit, *unlit = (next(found) for _ in own)
        waves.append(BlochWaves(lit[0], lit[1], lit[2], np.hstack([values[3] for values in (lit, *unlit)])))
        slabs.append(lit[4:6])
    real, residuals = (np.stack(each, axis=1) for each in zip(*slabs, strict=True))
    unsettled = np.minimum(residuals, 1)[..., None] ** 2 / 4  # about what the real slabs may still be off by
    true = np.stack([own.response() for own in waves], axis=1)
    responses = [true, true if plain is None else np.asarray(plain.face_response)[at][:, axes]]
    figures = (
        wavenumber_change(true, responses[1], np.outer(k[at], operator.size[axes])),
        *(np.abs(thin_slabs(z, THIN_SLABS) - real).max(axis=(3, 4)) + unsettled for z in responses),
        np.stack([_true_phase(own, axis) for axis, own in zip(axes, waves, strict=True)], axis=1),
        np.stack([own.crowded() for own in waves], axis=1),
    )
    bloch = bloch_mode_set(waves, k, problem) if (len(at), len(axes)) == (len(k), 3) else None
    return Survey(plain, bloch, is_cut, *(_spread(x[:, twins], k, at) for x in figures))


def _batches(
    problem: SplitProblem, order: int, axes: list[int], is_cut: Array, at: Array
) -> list[list[Batch]]:
    """For each axis, that of the waves and the thin slabs; then any of the waves that symmetry hides."""
    operator = problem.operator
    space, k, ones = operator.space, operator.k, np.ones(len(operator.k))
    rows = [(w, sparse.vstack([rows, sparse.csr_array((3, space.count))])) for w, rows in edge_rows(operator)]
    rows.append((ones, sparse.csr_array(np.pad(volume_means(space), ((24, 0), (0, 0))))))
    slabs = ThinSlabsGoal(2, HalfSpace(k, ones, ones), HalfSpace(k, ones, ones))

    def along(axis: int) -> list[Batch]:
        cell = StackedCell(
            problem, axis, order, choose_cutoff(space, axis, order, k.max(), _MOST_ORDERS)
        ).passable()
        if not is_cut[axis]:
            return cell.batches([WaveGoal(rows), slabs], _TOLERANCE_IF_CLEAR, [at], layers=2)
        lit = cell.batches([WaveGoal(rows, _RIVALS), slabs], _TOLERANCE_IF_CUT, [at], layers=2, seeds=_SEEDS)
        return lit + cell.unlit_batches(WaveGoal(rivals=_RIVALS), _TOLERANCE_IF_CUT, at, _SEEDS)

    return together(along, axes)


def _spread(figures: Array, k: Array, at: Array) -> Array:
    """From the measured wavelengths to all. Longer ones than any measured have nothing to fear."""
    order = np.argsort(k[at], kind="stable")
    padded = np.concatenate([np.zeros_like(figures[:1]), figures[order], figures[order[-1:]]])
    below, above = (np.searchsorted(k[at][order], k, side) for side in ("right", "left"))
    spread = np.maximum(padded[below], padded[above + 1])
    spread[below == 0] = 0
    return np.asarray(spread)


def cut_faces(operator: Operator) -> Array:
    mesh, filling, space = operator.space.cell_mesh, operator.filling, operator.space
    # Regions of one material count as one.
    kinds = [(e.tobytes(), m.tobytes()) for e, m in zip(filling.epsilon, filling.mu, strict=True)]
    on_faces = [space.on_face(axis, -1)[2] | space.on_face(axis, 1)[2] for axis in range(3)]
    counts = [len({kinds[region] for region in np.unique(space.regions[on.any(axis=1)])}) for on in on_faces]
    return np.asarray(faces_with_conductors(mesh, filling) | (np.array(counts) > 1))


def faces_with_conductors(mesh: CellMesh, filling: Filling) -> Array:
    """(3,): whether a sheet, or a solid that holds no field, touches the faces across each axis."""
    nodes = np.union1d(mesh.tetrahedra[filling.conducting[mesh.regions]], mesh.sheets)
    return np.asarray((np.abs(mesh.points[nodes]) == mesh.size / 2).any(axis=0))


def _true_phase(waves: BlochWaves, axis: int) -> Array:
    phases = np.abs(waves.unfolded(waves.outputs[:, 24:][:, across(axis)]).real)
    return np.asarray((phases * (phases > np.pi)).max(axis=1))
