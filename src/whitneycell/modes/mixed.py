"""Periodic modes for η, with true Bloch waves wherever a uniform jump will not do."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.base.parallel import together
from whitneycell.base.settings import Report
from whitneycell.linalg.protocols import Values
from whitneycell.linalg.sweep import Batch
from whitneycell.maxwell.microscopic import Solution
from whitneycell.modes.bloch import doubts_of_waves, face_response
from whitneycell.modes.family import Doubt, Family, ModeSet
from whitneycell.modes.periodic import PeriodicModes
from whitneycell.stack.stacked import cells_along
from whitneycell.stack.wave_goal import WAVE_TOLERANCE, BlochWaves, WaveGoal
from whitneycell.waves.exchange import with_twins
from whitneycell.waves.slab import breaks_balance


class MixedModes(Family):
    """`is_bloch` (wavelengths, 3) is the same for axes that can change places."""

    def __init__(self, periodic: PeriodicModes, is_bloch: Array) -> None:
        super().__init__(periodic.problem, periodic.fast)
        self._periodic, self._is_bloch = periodic, is_bloch
        self._twins = self.problem.operator.space.cell_mesh.twins
        self._axes = [axis for axis in sorted(set(self._twins)) if is_bloch[:, axis].any()]

    def modes(self, order: int, report: Report) -> ModeSet:
        (outputs,), *along = self.run([self._periodic.driven.batch(order), *self._batches(order)], report)
        return self.with_waves(self._periodic.modes_from(outputs), along)

    def fields(self, index: int, order: int) -> tuple[ModeSet, list[Solution]]:
        if len(self._is_bloch) > 1:  # a sweep wants fields only to see where to refine
            return self._periodic.fields(index, order)
        solved, *along = self.run([self._periodic.driven.batch_with_fields(order, 0), *self._batches(order)])
        modes, solutions = self._periodic.fields_from(solved, 0)
        return self.with_waves(modes, along), solutions

    def waves(self, order: int, report: Report) -> list[Values]:
        """The Bloch waves alone, for `with_waves`."""
        return self.run(self._batches(order), report)

    def _batches(self, order: int) -> list[Batch]:
        cells = cells_along(self.problem, order, dict.fromkeys(self._axes, 0))
        return together(
            lambda cell: cell.least_batch([WaveGoal()], WAVE_TOLERANCE, self._at(cell.axis)), cells
        )

    def _at(self, axis: int) -> Array:
        return np.flatnonzero(self._is_bloch[:, axis])

    def with_waves(self, modes: ModeSet, along: Sequence[Values]) -> ModeSet:
        response, by_axis = np.array(modes.face_response), dict(zip(self._axes, along, strict=True))
        solved = {
            axis: face_response(BlochWaves(*own[:-1]), axis, self.problem.axes)
            for axis, own in by_axis.items()
        }
        doubts: list[Doubt] = []
        for axis, waves in with_twins(solved, self._twins).items():
            # Where a third wave takes part, two alone may not conserve power. A uniform jump always does.
            at, failed = self._at(axis), breaks_balance(waves, *self.problem.operator.filling.balance())
            response[at[~failed], axis] = waves[~failed]
            doubts += doubts_of_waves(axis, at, by_axis[self._twins[axis]][-1], failed)
        return replace(modes, face_response=response, doubts=doubts)
