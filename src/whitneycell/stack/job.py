"""The job that grows a condensed cell of one parity along one axis."""

from collections.abc import Sequence
from copy import copy

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.base.axes import across
from whitneycell.base.parallel import together
from whitneycell.fem.conditions import Condition
from whitneycell.linalg.blocks import times
from whitneycell.linalg.protocols import Values
from whitneycell.linalg.solvers import Solve
from whitneycell.maxwell.boundaries.near_faces import NearFaces
from whitneycell.maxwell.boundaries.periodic import Periodic
from whitneycell.maxwell.operator import Operator
from whitneycell.maxwell.problem import Problem, SplitProblem
from whitneycell.stack.condensed import CondensedCell
from whitneycell.stack.face_basis import FaceBasis, FaceForms
from whitneycell.stack.growth import Goal, GrowingCell
from whitneycell.stack.harmonics import Harmonics
from whitneycell.stack.interior import Corrector


def ties_across(operator: Operator, axis: int, wavevectors: Array) -> list[Periodic]:
    """The faces beside the axis, for the Bloch wavevectors (n, 2) across it."""
    return [
        Periodic(side, np.exp(1j * along * operator.size[side]) if along.any() else 1.0)
        for side, along in zip(across(axis), wavevectors.T, strict=True)
    ]


class StackJob:
    """For `sweep`. The `problem` is tied along the axis, unless `is_apart`."""

    def __init__(
        self,
        problem: SplitProblem,
        harmonics: Harmonics,
        goals: Sequence[Goal],
        tolerance: float,
        *,
        seeds: int = 0,
        has_ends: bool = False,
        is_apart: bool = False,
    ) -> None:
        self.tolerance, self.acceptable, self._harmonics, self._goals = (
            tolerance,
            6 * tolerance,
            harmonics,
            goals,
        )
        self._face, self._seeds, self._is_apart = harmonics.face, seeds, is_apart
        interior = self._face.interior
        # A mirror along the axis is no symmetry of a wave, but still halves what is factorised.
        self._problems = [problem[parity] for parity in problem.parities(interior.parity)]
        self.pencils = [each.pencil(interior.order) for each in self._problems]

        def beside(*conditions: Condition) -> Problem:
            ties = ties_across(problem.operator, self._face.axis, harmonics.wavevectors)
            return Problem(problem.operator, [*ties, *conditions], interior.parity, problem.solver)

        self._apart = beside() if has_ends and not is_apart and self._face.only_on.any() else None
        self._near = beside(NearFaces(self._face.axis, interior.order))
        self._forms = FaceForms(harmonics)

    def only(self, indices: Array) -> "StackJob":
        fewer = copy(self)
        fewer._harmonics = self._harmonics.only(indices)
        return fewer

    def model(self, index: int, solves: Sequence[Solve], largest: int) -> "GrowingCell | Distilled":
        grown = self.grown(index, solves)
        return Distilled(self, grown) if self._face.interior.seams else grown

    def alone(self, index: int, solves: Sequence[Solve]) -> Values:
        one = np.array([index])
        return self.only(one).grown(index, solves).evaluate(one)[0]

    def grown(self, index: int, solves: Sequence[Solve] | None = None) -> GrowingCell:
        """One that has converged at `index`."""
        solves = solves or together(lambda pencil: pencil.factorise(index), self.pencils)
        sizes, given = self._face.sizes(index), self._on_dofs(self._problems, solves)
        periodic, apart = (None, given) if self._is_apart else (given, None)
        if self._apart:
            apart = self._factorised(self._apart, index)
        basis = FaceBasis(self._harmonics, self._forms, index, sizes[0])
        cell = CondensedCell(basis, index, sizes[1], self._factorised(self._near, index))
        model = GrowingCell(cell, sizes, self._goals, index, self.tolerance, periodic, apart)
        model.start(self._seeds)
        model.converge(index)
        return model

    def _factorised(self, problem: Problem, index: int) -> Corrector:
        return self._on_dofs([problem], [problem.pencil(self._face.interior.order).factorise(index)])

    def _on_dofs(self, problems: Sequence[Problem], solves: Sequence[Solve]) -> Corrector:
        """Factorisations, made to take and give the interior's degrees of freedom."""
        interior = self._face.interior
        expansions = [problem.expansion(interior.order)[interior.dofs] for problem in problems]
        parts = [(expand, solve, expand.T.tocsr()) for expand, solve in zip(expansions, solves, strict=True)]
        return lambda loads: np.add.reduce(
            [times(expand, solve(times(gather, loads), checked=False)) for expand, solve, gather in parts]
        )


class Distilled:
    """A model for changing wavevectors. Each lesson grows a cell of its own, and keeps only its solution.

    The steps that lead there are nearly gradients at their own wavevector and have a curl at any other, so
    each would resonate somewhere along the sweep.
    """

    patience = GrowingCell.patience

    def __init__(self, job: StackJob, model: GrowingCell) -> None:
        self._job, self._model = job, model
        self.places = np.column_stack(
            [model.cell.interior.operator.k, model.cell.basis.harmonics.wavevectors]
        )
        self.enrich, self.residuals, self.evaluate = model.enrich, model.residuals, model.evaluate

    def __len__(self) -> int:
        return len(self._model)

    def learn(self, index: int) -> Values:
        one = np.array([index])
        self._model.drop_solvers()
        teacher = self._job.only(one).grown(index)
        self._model.learn_from(teacher)
        return teacher.evaluate(one)[0]
