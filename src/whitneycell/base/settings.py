"""The choices that govern a solve, checked once."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias, get_args

from whitneycell.base.checks import check_choice, check_whole, positive

Modes = Literal["auto", "periodic", "electric", "magnetic", "both", "bloch"]
Accuracy = Literal["draft", "normal", "fine"]
Sweep = Literal["auto", "direct"]
Symmetry = Literal["auto", "none"]
SolverName = Literal["auto", "rslab", "superlu", "mkl"]
CHOICES: dict[str, tuple[str, ...]] = {
    "modes": get_args(Modes),
    "accuracy": get_args(Accuracy),
    "sweep": get_args(Sweep),
    "solver": get_args(SolverName),
    "symmetry": get_args(Symmetry),
}

# Keyword arguments on their way to a function, which checks them itself.
Keywords: TypeAlias = dict[str, Any]

# Called with what is being done, and the fraction of that which is finished.
Progress: TypeAlias = Callable[[str, float], None]
Report: TypeAlias = Callable[[float], None]  # the same within one stage


def silent(_stage: str, _fraction: float) -> None:
    """Report no progress."""


@dataclass(frozen=True)
class Settings:
    """The keyword arguments of `homogenize`, as they were given."""

    modes: str = "auto"
    accuracy: str = "normal"
    order: int | None = None
    mesh_size: float | None = None
    tolerance: float | None = None
    sweep: str = "auto"
    solver: str = "auto"
    symmetry: str = "auto"

    def __post_init__(self) -> None:
        for field, choices in CHOICES.items():
            check_choice(field, getattr(self, field), choices)
        if self.order is not None:
            object.__setattr__(self, "order", check_whole("order", self.order, 1, 3))
        for field in ("mesh_size", "tolerance"):
            if (value := getattr(self, field)) is not None:
                object.__setattr__(self, field, positive(value, field))

    @property
    def element_order(self) -> int:
        return self.order or (2 if self.accuracy == "draft" else 3)
