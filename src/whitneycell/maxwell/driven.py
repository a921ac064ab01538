"""A problem with fixed loads and outputs. Each has one parity, so each parity needs only a few of them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple, TypeAlias

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.base.parallel import together
from whitneycell.base.parities import Parity, exchange, having
from whitneycell.linalg.blocks import times
from whitneycell.linalg.protocols import Values
from whitneycell.linalg.reduced import SystemJob
from whitneycell.linalg.sweep import Batch
from whitneycell.linalg.system import Part, System
from whitneycell.maxwell.problem import SplitProblem

# For each parity, the one that is solved for it, and the order of the axes that leads from that to it.
_Sources: TypeAlias = dict[Parity, tuple[Parity, tuple[int, ...]]]
_UNCHANGED = (0, 1, 2)


class Drive(NamedTuple):
    """A `Part` on the degrees of freedom. Of a term's share, each row is valid for its own parity alone."""

    part: Part
    of_curls: bool = False  # whether it ignores fields without curl


@dataclass(frozen=True, eq=False)
class DrivenProblem:
    """Loads and outputs come in threes, along x, y and z. Their signs are laid out like `canonical.SIGNS`."""

    problem: SplitProblem
    drives: Sequence[Drive]
    load_signs: Array
    output_signs: Array
    probes: int  # so many of the first outputs are not transposed loads

    def batch(self, order: int, looseness: float = 1.0, own: Collection[Parity] = ()) -> Batch:
        """It gives the outputs (wavelengths, outputs, loads).

        Of the parities that an exchange of axes makes alike, it solves one, and any that are to be `own`.
        """
        sources = self._sources(own)
        solved = list(dict.fromkeys(source for source, _ in sources.values()))
        jobs = together(lambda parity: SystemJob(self._system(parity, order), looseness), solved)
        count = len(self.problem.operator.k)
        return Batch(
            jobs, lambda found: (self._outputs(count, dict(zip(solved, found, strict=True)), sources),)
        )

    def batch_with_fields(self, order: int, index: int) -> Batch:
        """It gives the same outputs at one wavelength, and the solutions (1, dofs, loads)."""
        driven = self._with(self.load_signs)

        def join(found: Sequence[Values]) -> Values:
            fields = np.zeros((1, self.problem.operator.space.count, len(self.load_signs)), complex)
            for parity, (_, (unknowns,)) in zip(driven, found, strict=True):
                fields[0][:, having(parity, self.load_signs)] = times(
                    self.problem[parity].expansion(order), unknowns
                )
            return self._outputs(1, dict(zip(driven, found, strict=True)), self._sources(())), fields

        jobs = together(lambda parity: SystemJob(self._system(parity, order), keeps_solutions=True), driven)
        return Batch(jobs, join, np.array([index]))

    def _sources(self, own: Collection[Parity]) -> _Sources:
        twins, axes = self.problem.operator.space.cell_mesh.twins, self.problem.axes
        exchanges = [exchange(a, b) for a, b in combinations(axes, 2) if twins[a] == twins[b]]
        observed = [
            parity for parity in self._with(self.load_signs) if parity in self._with(self.output_signs)
        ]
        sources: _Sources = {}
        for parity in sorted(observed, key=lambda parity: parity not in own):
            if parity in own or parity not in sources:
                sources[parity] = parity, _UNCHANGED
                for order in exchanges:
                    sources.setdefault(tuple(parity[axis] for axis in order), (parity, order))
        return sources

    def _outputs(self, count: int, found: dict[Parity, Values], sources: _Sources) -> Array:
        outputs = np.zeros((count, len(self.output_signs), len(self.load_signs)), complex)
        for source, order in sources.values():
            rows, columns = having(source, self.output_signs), having(source, self.load_signs)
            signs = (
                1
                if order == _UNCHANGED
                else np.outer(self.output_signs[rows, 3], self.load_signs[columns, 3])
            )
            rows, columns = (own - own % 3 + np.take(order, own % 3) for own in (rows, columns))
            outputs[:, rows[:, None], columns] = signs * found[source][0]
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
