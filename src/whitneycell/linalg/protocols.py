"""What a sweep asks of its jobs, and of their models."""

from collections.abc import Sequence
from typing import Protocol, TypeAlias

from whitneycell.base.arrays import Array
from whitneycell.linalg.solvers import Solve
from whitneycell.linalg.system import Pencil

Values: TypeAlias = tuple[Array, ...]  # each with a leading axis for the wavelengths


class Model(Protocol):
    """Approximate answers from a basis, which grows with the help of one factorisation."""

    patience: int  # steps after which a model that serves next to nothing is given up

    def __len__(self) -> int: ...

    def enrich(self, index: int) -> None: ...

    def residuals(self, indices: Array) -> Array: ...

    def evaluate(self, indices: Array) -> tuple[Values, Array]:
        """The answers and their residuals."""


class Job(Protocol):
    """Something to find at each wavelength. `solves` are its `pencils`, factorised at `index`."""

    @property
    def pencils(self) -> Sequence[Pencil]: ...

    @property
    def tolerance(self) -> float: ...

    @property
    def acceptable(self) -> float:
        """The residual that will do once a model has grown large."""

    def model(self, index: int, solves: Sequence[Solve], largest: int) -> Model: ...

    def alone(self, index: int, solves: Sequence[Solve]) -> Values: ...
