"""Periodic modes for η, with true Bloch waves along the axes where a uniform jump will not do."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.base.settings import Report
from whitneycell.linalg.protocols import Values
from whitneycell.linalg.sweep import Batch
from whitneycell.maxwell.microscopic import Solution
from whitneycell.modes.bloch import convergence_doubts, face_response, unpaired_doubts
from whitneycell.modes.family import Family, ModeSet
from whitneycell.modes.periodic import PeriodicModes
from whitneycell.stack.stacked import StackedCell
from whitneycell.stack.wave_goal import WAVE_TOLERANCE, BlochWaves, WaveGoal
from whitneycell.waves.exchange import with_twins
from whitneycell.waves.slab import breaks_balance


class MixedModes(Family):
    def __init__(self, periodic: PeriodicModes, axes: Sequence[int]) -> None:
        super().__init__(periodic.problem, periodic.fast)
        self._periodic, self._twins = periodic, self.problem.operator.space.cell_mesh.twins
        self._axes = [axis for axis in axes if self._twins[axis] == axis or self._twins[axis] not in axes]
        self._all_axes = axes

    def modes(self, order: int, report: Report) -> ModeSet:
        (outputs,), *along = self.run([self._periodic.driven.batch(order), *self._batches(order)], report)
        return self.with_waves(self._periodic.modes_from(outputs), along)

    def fields(self, index: int, order: int) -> tuple[ModeSet, list[Solution]]:
        driven = self._periodic.driven.batch_with_fields(order, index)
        solved, *along = self.run([driven, *self._batches(order, driven.only)])
        modes, solutions = self._periodic.fields_from(solved, index)
        return self.with_waves(modes, along), solutions

    def waves(self, order: int, report: Report) -> list[Values]:
        """The Bloch waves alone, for `with_waves`."""
        return self.run(self._batches(order), report)

    def _batches(self, order: int, only: Array | None = None) -> list[Batch]:
        cells = [StackedCell(self.problem, axis, order).passable() for axis in self._axes]
        return [cell.least_batch([WaveGoal()], WAVE_TOLERANCE, only) for cell in cells]

    def with_waves(self, modes: ModeSet, along: Sequence[Values]) -> ModeSet:
        response, by_axis = np.array(modes.face_response), dict(zip(self._axes, along, strict=True))
        solved = {
            axis: face_response(BlochWaves(*own[:-1]), axis, self.problem.axes)
            for axis, own in by_axis.items()
        }
        doubts = convergence_doubts({a: by_axis.get(a) or by_axis[self._twins[a]] for a in self._all_axes})
        for axis in self._all_axes:
            waves = with_twins(solved, self._twins)[axis]
            # Where a third wave takes part, two alone may not conserve power. A uniform jump always does.
            failed = breaks_balance(waves, *self.problem.operator.filling.balance())
            response[~failed, axis] = waves[~failed]
            doubts += unpaired_doubts(failed, axis)
        return replace(modes, face_response=response, doubts=doubts)
