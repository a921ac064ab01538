"""Bloch modes: four true waves along each axis, and the six periodic twist modes.

Modes 4m to 4m + 3 run along axis m: two forward, then two backward. Modes 12 to 17 are the twists.
Bloch waves along an axis have no twist, so those six affect only the twist columns of η.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from whitneycell.base.arrays import Array
from whitneycell.base.axes import LAST, NEXT, across
from whitneycell.base.parities import UNIFORM, may_couple
from whitneycell.base.settings import Report
from whitneycell.coarse import canonical
from whitneycell.coarse.canonical import CURL, MEAN, SHEAR, SIGNS, TWIST
from whitneycell.fem.boundary import circulations, edge_samples
from whitneycell.fem.forms import CurlCurl
from whitneycell.linalg.protocols import Values
from whitneycell.linalg.sweep import Batch
from whitneycell.linalg.system import Part
from whitneycell.maxwell.driven import Drive, DrivenProblem
from whitneycell.maxwell.microscopic import Solution
from whitneycell.maxwell.operator import Operator
from whitneycell.maxwell.problem import SplitProblem
from whitneycell.modes.family import Doubt, Family, ModeSet
from whitneycell.modes.periodic import PeriodicModes
from whitneycell.stack.stacked import cells_along
from whitneycell.stack.wave_goal import BlochWaves, Outputs, WaveGoal
from whitneycell.waves.slab import breaks_balance

_TWIST_LOADS = np.array([3, 4, 5, 12, 13, 14])  # among the periodic system's: three of e, then three of h
_TOLERANCE = 1.2e-4  # the edges' values, and so η, err by nearly the residual itself
_DOUBTFUL_RESIDUAL = 2e-2


class BlochModes(Family):
    def __init__(self, periodic: PeriodicModes) -> None:
        super().__init__(periodic.problem, periodic.fast)
        self._operator, self._lifts = periodic.problem.operator, periodic.lifts[:, _TWIST_LOADS[:3]]
        self._edge_rows = edge_rows(self._operator)
        # The periodic problem with only its twists as loads, and the means along the edges as outputs.
        drives = [
            Drive(Part(part.weights, np.asarray(part.loads)[:, _TWIST_LOADS]), of_curls)
            for part, of_curls in periodic.driven.drives
        ]
        for weights, rows in self._edge_rows:
            means = rows.toarray().reshape(6, 4, -1).mean(axis=1)
            drives.append(Drive(Part(weights, None, means, np.pad(means @ self._lifts, ((0, 0), (0, 3))))))
        signs = periodic.driven.load_signs[_TWIST_LOADS], np.vstack([SIGNS[MEAN], -SIGNS[MEAN]])
        self._twists = DrivenProblem(self.problem, drives, *signs, probes=6)

    def modes(self, order: int, report: Report) -> ModeSet:
        (twists,), *along = self.run(
            [self._twists.batch(order), *self._waves(order, self._edge_rows)], report
        )
        return self._mode_set(along, twists, self._operator.k)

    def fields(self, index: int, order: int) -> tuple[ModeSet, list[Solution]]:
        count, k = self._operator.space.count, self._operator.k[[index]]
        # The fields come as further outputs, one for each degree of freedom.
        rows = [(w, sparse.vstack([rows, sparse.csr_array((count, count))])) for w, rows in self._edge_rows]
        rows.append((np.ones_like(self._operator.k), sparse.eye_array(24 + count, count, k=-24)))
        driven = self._twists.batch_with_fields(order, index)
        (twists, (free,)), *along = self.run([driven, *self._waves(order, rows, driven.only)])
        fields = [
            *(BlochWaves(*values[:-1]).outputs[0, 24:] for values in along),
            (free + np.pad(self._lifts, ((0, 0), (0, 3)))) * _amplitudes(k),
        ]
        return self._mode_set(along, twists, k), [Solution(self._operator, np.hstack(fields))]

    def _waves(self, order: int, rows: Outputs, only: Array | None = None) -> list[Batch]:
        cells = cells_along(self.problem, order, dict.fromkeys(range(3), 0))
        return [cell.batches([WaveGoal(rows)], _TOLERANCE, [only])[0] for cell in cells]

    def _mode_set(self, along: Sequence[Values], twists: Array, k: Array) -> ModeSet:
        waves = [BlochWaves(*values[:-1]) for values in along]
        modes = bloch_mode_set(waves, k, self.problem, twists * _amplitudes(k)[:, None])
        doubts: list[Doubt] = []
        for axis, own in enumerate(waves):
            failed = breaks_balance(own.response(), *self._operator.filling.balance())
            doubts += doubts_of_waves(axis, np.arange(len(k)), along[axis][-1], failed)
        return replace(modes, doubts=doubts)


def face_response(waves: BlochWaves, axis: int, mirrors: Sequence[int]) -> Array:
    """Z, with exact zeros where a mirror asks for them. A jump across the cell is odd along the axis."""
    means = np.vstack([UNIFORM[across(axis)], -UNIFORM[across(axis)]])
    return np.asarray(waves.response() * may_couple(means, means * UNIFORM[axis], mirrors))


def edge_rows(operator: Operator) -> Outputs:
    """The means of e along the 12 edges of the cell, then those of h."""
    space, edges = operator.space, edge_samples(operator.space)
    per_length, nothing = sparse.diags_array(1 / operator.size.repeat(4)), sparse.csr_array((12, space.count))
    rows = [(np.ones(len(operator.k)), sparse.vstack([per_length @ circulations(space), nothing], "csr"))]
    for term in operator.terms:
        if isinstance(term.form, CurlCurl):
            along = [edge.uniform(np.eye(3)[[n // 4]]) for n, edge in enumerate(edges)]
            h = [
                e.functionals(x, curl=True, tensors=term.form.tensors)
                for e, x in zip(edges, along, strict=True)
            ]
            h = per_length @ sparse.csr_array(np.vstack(h))
            rows.append((term.weights / (1j * operator.k), sparse.vstack([nothing, h], "csr")))
    return rows


def bloch_mode_set(
    waves: Sequence[BlochWaves], k: Array, problem: SplitProblem, twists: Array | float = 0
) -> ModeSet:
    """From waves whose first outputs are `edge_rows`, and the twists' means (n, 6, 6) of e and h."""
    components = np.zeros((2, len(k), 12, 18), complex)
    for axis, along in enumerate(waves):
        for field, edges in zip(components, np.split(along.outputs[:, :24], 2, axis=1), strict=True):
            field[..., 4 * axis : 4 * axis + 4] = _wave_components(
                edges, along.eigenvalues, axis, k * problem.operator.size[axis]
            )
    components[:, :, MEAN, 12:] = np.split(np.broadcast_to(twists, (len(k), 6, 6)), 2, axis=1)
    components[:, :, TWIST, 12:] = np.eye(6).reshape(2, 1, 3, 6)
    responses = np.stack(
        [face_response(along, axis, problem.axes) for axis, along in enumerate(waves)], axis=1
    )
    return ModeSet(*canonical.stokes(*map(canonical.with_twist_steps, components)), responses)


def doubts_of_waves(axis: int, at: Array, residuals: Array, is_unbalanced: Array) -> list[Doubt]:
    """The last two are given `at` the wavelengths of these indices."""
    found = {
        "The Bloch waves along {} did not converge, and what follows from them is in doubt": (
            residuals > _DOUBTFUL_RESIDUAL
        ),
        "More than two waves take part along {}, so no local medium describes the cell, and its index and "
        "slabs there are in doubt; use fullwave_slab": is_unbalanced,
    }
    return [Doubt(text, axis, tuple(at[is_so].tolist())) for text, is_so in found.items() if is_so.any()]


def _amplitudes(k: Array) -> Array:
    """(wavelengths, 6): what turns the solution for each twist's load into its mode."""
    return np.asarray(np.stack([k**2, -1j * k**3], axis=1).repeat(3, axis=1))


def _wave_components(edge_means: Array, z: Array, axis: int, ka: Array) -> Array:
    """(wavelengths, 12, waves): the canonical components of waves along `axis`, from their edge means.

    The plus face holds (z + ½) jumps and the minus face (z − ½). Fitting the jump to both, and not
    subtracting them, keeps its digits at long wavelengths.
    """
    edges = edge_means.swapaxes(0, 1).reshape(3, 2, 2, *z.shape)
    j, l = NEXT[axis], LAST[axis]
    factors = np.array([z - 0.5, z + 0.5])
    jump_j, jump_l = (
        (factors.conj() * sides).sum(axis=0) / (np.abs(factors) ** 2).sum(axis=0)
        for sides in (edges[j].mean(axis=0), edges[l].mean(axis=1))
    )
    components = np.zeros((12, *z.shape), complex)
    components[[axis, j, l]] = edges[axis].mean(axis=(0, 1)), z * jump_j, z * jump_l
    components[SHEAR][[j, l]] = np.array([jump_l, jump_j]) / ka[:, None]
    components[CURL][[j, l]] = np.array([-jump_l, jump_j]) / ka[:, None]
    return components.swapaxes(0, 1)
