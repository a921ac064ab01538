"""What every mode family provides."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from whitneycell.base.arrays import Array
from whitneycell.base.parities import ANY
from whitneycell.base.settings import Report
from whitneycell.linalg.protocols import Values
from whitneycell.linalg.sweep import Batch, sweep
from whitneycell.maxwell.driven import DrivenProblem
from whitneycell.maxwell.microscopic import Solution
from whitneycell.maxwell.problem import SplitProblem

ROUGH = 5.0  # how much looser a sweep may be that only serves to estimate an error


class Doubt(NamedTuple):
    text: str  # with {} for the axes
    axis: int
    indices: tuple[int, ...]  # of the wavelengths


@dataclass(frozen=True)
class ModeSet:
    """The coarse data of a family's modes. The first axis runs over the wavelengths."""

    inputs: Array  # (wavelengths, 24, modes), Ψ^EH
    fluxes: Array  # (wavelengths, 12, modes), Ψ^DB
    face_response: Array | None = None  # (wavelengths, 3, 4, 4), Z along each axis
    doubts: Sequence[Doubt] = ()


class Family(ABC):
    """The modes of one meshed cell, at any element order up to the one that was assembled."""

    def __init__(self, problem: SplitProblem, fast: bool) -> None:
        self.problem, self.fast = problem, fast

    def run(self, batches: Sequence[Batch], report: Report = lambda _: None) -> list[Values]:
        return sweep(self.problem.operator.k, batches, self.fast, report)

    @abstractmethod
    def modes(self, order: int, report: Report) -> ModeSet:
        """All wavelengths."""

    @abstractmethod
    def fields(self, index: int, order: int) -> tuple[ModeSet, list[Solution]]:
        """One wavelength, with the fields of its modes in their order."""


class DrivenFamily(Family):
    """A family whose modes solve one linear system with fixed loads."""

    def __init__(self, driven: DrivenProblem, fast: bool) -> None:
        super().__init__(driven.problem, fast)
        self.driven = driven

    def modes(self, order: int, report: Report, rough: bool = False) -> ModeSet:
        """`rough` allows a looser sweep, good enough to estimate an error."""
        [(outputs,)] = self.run([self.driven.batch(order, ROUGH if rough else 1)], report)
        return self.modes_from(outputs)

    def modes_from(self, outputs: Array) -> ModeSet:
        """From the outputs at all wavelengths."""
        return self._coarse(outputs, self.problem.operator.k)

    def fields(self, index: int, order: int) -> tuple[ModeSet, list[Solution]]:
        return self.fields_from(self.run([self.driven.batch_with_fields(order, index)])[0], index)

    def fields_from(self, solved: Values, index: int) -> tuple[ModeSet, list[Solution]]:
        """The same from the outputs and the solutions."""
        (outputs, (free,)), k = solved, self.problem.operator.k[[index]]
        return self._coarse(outputs, k), [Solution(self.problem.operator, self._coefficients(free, k))]

    def release(self, orders: Sequence[int]) -> None:
        """Free the operator's own matrices, unless mirrors keep them small. Only these orders are left."""
        if not self.problem.axes:
            for order in orders:
                self.problem[ANY].pencil(order)
            self.problem.operator.release()

    @abstractmethod
    def _coarse(self, outputs: Array, k: Array) -> ModeSet:
        """The modes' coarse data, from the system's outputs."""

    @abstractmethod
    def _coefficients(self, free: Array, k: Array) -> Array:
        """The modes' fields, from the system's solutions as degrees of freedom."""
