"""A problem with fixed loads and outputs. Each has one parity, so each parity needs only a few of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.base.parallel import together
from whitneycell.base.parities import Parity, having
from whitneycell.linalg.blocks import times
from whitneycell.linalg.protocols import Values
from whitneycell.linalg.reduced import SystemJob
from whitneycell.linalg.sweep import Batch
from whitneycell.linalg.system import Part, System
from whitneycell.maxwell.problem import SplitProblem


class Drive(NamedTuple):
    """A `Part` on the degrees of freedom. Of a term's share, each row is valid for its own parity alone."""

    part: Part
    of_curls: bool = False  # whether it ignores fields without curl


@dataclass(frozen=True, eq=False)
class DrivenProblem:
    problem: SplitProblem
    drives: Sequence[Drive]
    load_signs: Array  # (loads, 3), in each mirror
    output_signs: Array  # (outputs, 3)
    probes: int  # so many of the first outputs are not transposed loads

    def batch(self, order: int, looseness: float = 1.0) -> Batch:
        """It gives the outputs (wavelengths, outputs, loads)."""
        observed = [
            parity for parity in self._with(self.load_signs) if parity in self._with(self.output_signs)
        ]
        jobs = together(lambda parity: SystemJob(self._system(parity, order), looseness), observed)
        return Batch(jobs, lambda found: (self._outputs(len(self.problem.operator.k), observed, found),))

    def batch_with_fields(self, order: int, index: int) -> Batch:
        """It gives the outputs at one wavelength, and the solutions (1, dofs, loads)."""
        driven = self._with(self.load_signs)

        def join(found: Sequence[Values]) -> Values:
            fields = np.zeros((1, self.problem.operator.space.count, len(self.load_signs)), complex)
            for parity, (_, (unknowns,)) in zip(driven, found, strict=True):
                fields[0][:, having(parity, self.load_signs)] = times(
                    self.problem[parity].expansion(order), unknowns
                )
            return self._outputs(1, driven, found), fields

        jobs = together(lambda parity: SystemJob(self._system(parity, order), keeps_solutions=True), driven)
        return Batch(jobs, join, np.array([index]))

    def _outputs(self, count: int, solved: Sequence[Parity], found: Sequence[Values]) -> Array:
        outputs = np.zeros((count, len(self.output_signs), len(self.load_signs)), complex)
        for parity, (own, *_) in zip(solved, found, strict=True):
            outputs[:, having(parity, self.output_signs)[:, None], having(parity, self.load_signs)] = own
        return outputs

    def _with(self, signs: Array) -> list[Parity]:
        return [parity for parity in self.problem.parities() if len(having(parity, signs))]

    def _system(self, parity: Parity, order: int) -> System:
        problem, parts = self.problem[parity], []
        loads, outputs = having(parity, self.load_signs), having(parity, self.output_signs)
        for whole, of_curls in self.drives:
            expand = problem.expansion(order, of_curls).T
            parts.append(
                Part(
                    whole.weights,
                    None if whole.loads is None else times(expand, whole.loads[:, loads]),
                    None if whole.outputs is None else times(expand, whole.outputs[outputs].T).T,
                    None if whole.direct is None else whole.direct[outputs[:, None], loads],
                )
            )
        return System(problem.pencil(order), parts, np.flatnonzero(outputs < self.probes))
