"""The paper's modes: tangential h, or e, *equals* a Whitney function on the cell's boundary.

Each is solved for the other field. The data is then a load, and the circulations that remain to be
found are unknowns of the problem, not derivatives. Mode n has canonical component n equal to 1.
"""

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.base.settings import Report
from whitneycell.coarse import canonical
from whitneycell.coarse.canonical import DIFFERENCES, SIGNS
from whitneycell.fem.boundary import circulations
from whitneycell.linalg.system import Part
from whitneycell.maxwell.driven import Drive, DrivenProblem
from whitneycell.maxwell.microscopic import Solution
from whitneycell.maxwell.problem import SplitProblem
from whitneycell.modes.family import DrivenFamily, Family, ModeSet

_OUTPUT_DIFFERENCES = np.append(DIFFERENCES, [2, 2, 2])


class BoundaryValueModes(DrivenFamily):
    """Magnetic modes from a problem for e; electric modes from one for h."""

    def __init__(self, problem: SplitProblem, fast: bool) -> None:
        operator = problem.operator
        sums = canonical.circulation_sums() @ circulations(operator.space)
        drive = Drive(Part(np.ones_like(operator.k), operator.surface_pairings.T, sums))
        super().__init__(DrivenProblem(problem, [drive], -SIGNS[:12], SIGNS, probes=len(SIGNS)), fast)

    def _coarse(self, outputs: Array, k: Array) -> ModeSet:
        outputs = outputs / canonical.circulation_divisors(self.problem.operator.size)[:, None]
        found = outputs * self._amplitudes(k)[:, None] / np.power.outer(k, _OUTPUT_DIFFERENCES)[..., None]
        given = canonical.with_twist_steps(np.broadcast_to(np.eye(12), (len(k), 12, 12)))
        return ModeSet(*canonical.stokes(*self.problem.operator.formulation.ordered(found, given)))

    def _coefficients(self, free: Array, k: Array) -> Array:
        return np.asarray(free * self._amplitudes(k))

    def _amplitudes(self, k: Array) -> Array:
        return np.asarray(-1j * self.problem.operator.formulation.sign * np.power.outer(k, 1 + DIFFERENCES))


class BothModes(Family):
    """The 12 electric modes, then the 12 magnetic ones."""

    def __init__(self, electric: DrivenFamily, magnetic: DrivenFamily) -> None:
        self._families = (electric, magnetic)
        super().__init__(electric.problem, electric.fast)

    def modes(self, order: int, report: Report, rough: bool = False) -> ModeSet:
        electric, magnetic = self._families
        return _joined(
            electric.modes(order, lambda done: report(done / 2), rough),
            magnetic.modes(order, lambda done: report((1 + done) / 2), rough),
        )

    def fields(self, index: int, order: int) -> tuple[ModeSet, list[Solution]]:
        (first, electric), (second, magnetic) = (family.fields(index, order) for family in self._families)
        return _joined(first, second), electric + magnetic


def _joined(first: ModeSet, second: ModeSet) -> ModeSet:
    return ModeSet(np.dstack([first.inputs, second.inputs]), np.dstack([first.fluxes, second.fluxes]))
