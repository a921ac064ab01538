"""The cell along one axis, for a list of samples: each a wavelength, and a wavevector across that axis."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Self

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.base.axes import across
from whitneycell.base.errors import InputError
from whitneycell.base.parallel import Memo, together
from whitneycell.base.parities import ANY, UNIFORM, Parity, having, parities
from whitneycell.fem.unknowns import find_seams
from whitneycell.linalg.protocols import Values
from whitneycell.linalg.sweep import Batch
from whitneycell.maxwell.boundaries.periodic import Periodic
from whitneycell.maxwell.operator import Operator
from whitneycell.maxwell.problem import SplitProblem
from whitneycell.stack.face import Face, openings
from whitneycell.stack.growth import LARGEST, ExchangeableGoal, Goal, GrowingCell
from whitneycell.stack.harmonics import Harmonics
from whitneycell.stack.interior import Interior
from whitneycell.stack.job import StackJob, ties_across
from whitneycell.waves.exchange import OF_MEANS


class StackedCell:
    """At one element order. `wavevectors` (samples, 2) are in the mesh's lengths, and None is all zero.

    `periodic` is tied along the axis, and with the wavevectors' phases across it. Cells along several axes
    that have the same one share its factorisations.
    """

    def __init__(
        self,
        periodic: SplitProblem,
        axis: int,
        order: int,
        cutoff: float = 0,
        wavevectors: Array | None = None,
        interiors: Memo | None = None,
    ) -> None:
        self._interiors = interiors or Memo()
        self.operator, self._periodic, self.axis, self._order = periodic.operator, periodic, axis, order
        wavevectors = np.zeros((len(self.operator.k), 2)) if wavevectors is None else wavevectors
        self.harmonics = Harmonics(self.operator.space, axis, wavevectors, cutoff)
        self._parities = parities([mirror for mirror in periodic.axes if mirror != axis])

    @property
    def is_passable(self) -> bool:
        return self._openings[0] > 1

    def passable(self) -> Self:
        if not self.is_passable:
            letter = "xyz"[self.axis]
            raise InputError(
                f"A perfect conductor covers the cell's {letter} faces entirely, so no wave can be seen "
                f"there. Move the inclusions along {letter}, so that it lies inside the cell; or, for a "
                "surface with a ground plane, use fullwave_slab."
            )
        return self

    def batches(
        self,
        goals: Sequence[Goal],
        tolerance: float,
        lines: Sequence[Array | None] = (None,),
        *,
        layers: int | None = None,
        seeds: int = 0,
    ) -> list[Batch]:
        """One for each line of samples. Each gives the goals' values, and last the residual.

        `layers` is that of a slab among the goals. `seeds` find waves that a plane wave cannot excite.
        """
        return self._batches(self.lit_parities(), goals, tolerance, lines, layers, seeds)

    def least_batch(
        self,
        goals: Sequence[ExchangeableGoal],
        tolerance: float,
        only: Array | None,
        *,
        layers: int | None = None,
        seeds: int = 0,
    ) -> Batch:
        """The same at normal incidence. Where the two polarisations are alike, it solves for one."""
        solved = self.lit_parities(least=True)
        (batch,) = self._batches(solved, goals, tolerance, [only], layers, seeds)
        if solved == self.lit_parities():
            return batch

        def join(found: Sequence[Values]) -> Values:
            rest, other = found[0], list[Array]()
            for goal in goals:
                other += goal.exchanged(rest[: len(goal.joins)])
                rest = rest[len(goal.joins) :]
            return batch.join([found[0], (*other, *rest)])

        return batch._replace(join=join)

    def lit_parities(self, least: bool = False) -> list[Parity]:
        """Those that a plane wave can have; at the `least`, one of two that are alike."""
        twins, (j, l) = self.operator.space.cell_mesh.twins, across(self.axis)
        lit = list(filter(self._is_lit, self._parities))
        return lit[:1] if least and twins[j] == twins[l] and len(self._parities) == 4 else lit

    def like_least(self, response: Array) -> Array:
        """A face response, with the part that `least_batch` would not solve for taken from the other."""
        if (solved := self.lit_parities(least=True)) == self.lit_parities():
            return response
        electric = np.eye(2)[having(solved[0], UNIFORM[across(self.axis)])[0]]
        own = response * np.append(electric, electric[::-1])
        return np.asarray(own + OF_MEANS @ own @ OF_MEANS)

    def unlit_batches(self, goal: Goal, tolerance: float, only: Array, seeds: int) -> list[Batch]:
        """The same for the parities that no plane wave has, if there are any."""
        unlit = [parity for parity in self._parities if not self._is_lit(parity)]
        return [batch for batch in self._batches(unlit, [goal], tolerance, [only], None, seeds) if batch.jobs]

    def model(self, goal: Goal, tolerance: float, layers: int) -> GrowingCell:
        """One for all parities, which has converged for the first sample."""
        (job,) = self._jobs([ANY], [goal], tolerance, layers, 0)
        return job.only(np.zeros(1, int)).grown(0)

    def _is_lit(self, parity: Parity) -> bool:
        return bool(len(having(parity, UNIFORM[across(self.axis)])))

    def _batches(
        self,
        chosen: Sequence[Parity],
        goals: Sequence[Goal],
        tolerance: float,
        lines: Sequence[Array | None],
        layers: int | None,
        seeds: int,
    ) -> list[Batch]:
        joins = [*(join for goal in goals for join in goal.joins), LARGEST]

        def join(found: Sequence[Values]) -> Values:
            return tuple(one(each) for one, each in zip(joins, zip(*found, strict=True), strict=True))

        jobs = self._jobs(chosen, goals, tolerance, layers, seeds)
        return [Batch([job if own is None else job.only(own) for job in jobs], join, own) for own in lines]

    def _jobs(
        self,
        chosen: Sequence[Parity],
        goals: Sequence[Goal],
        tolerance: float,
        layers: int | None,
        seeds: int,
    ) -> list[StackJob]:
        on_both, on_one = self._openings
        problem, is_apart = self._periodic, layers is not None and on_one > 0 and (layers == 1 or not on_both)
        if is_apart:
            ties = ties_across(self.operator, self.axis, self.harmonics.wavevectors)
            problem = SplitProblem(self.operator, ties, problem.solver, problem.axes)
        seams = find_seams(self.operator.space.count, problem.tied.ties)

        def job(parity: Parity) -> list[StackJob]:
            interior = self._interiors.get(
                parity, lambda: Interior(self.operator, self._order, parity, seams)
            )
            face = Face(interior, self.axis)
            if not (self._is_lit(parity) or np.any(face.only_on == 0)):
                return []
            harmonics, has_ends = self.harmonics.on(face), layers is not None
            return [
                StackJob(
                    problem, harmonics, goals, tolerance, seeds=seeds, has_ends=has_ends, is_apart=is_apart
                )
            ]

        return [each for own in together(job, chosen) for each in own]

    @cached_property
    def _openings(self) -> tuple[int, int]:
        return openings(self.operator, self.axis, self._order)


def cells_along(periodic: SplitProblem, order: int, cutoffs: Mapping[int, float]) -> list[StackedCell]:
    """At normal incidence, one for each axis among the keys. Without mirrors they all have one interior."""
    interiors = Memo()
    return [
        StackedCell(periodic, axis, order, cutoff, interiors=interiors).passable()
        for axis, cutoff in cutoffs.items()
    ]


def oblique_problem(operator: Operator, axis: int, wavevectors: Array, solver: str) -> SplitProblem:
    """The periodic problem for a `StackedCell`. A wavevector breaks the mirrors that would reverse it."""
    broken = np.array(across(axis))[wavevectors.any(axis=0)]
    mirrors = [mirror for mirror in operator.space.cell_mesh.mirrors if mirror not in broken]
    return SplitProblem(
        operator, [*ties_across(operator, axis, wavevectors), Periodic(axis)], solver, mirrors
    )
