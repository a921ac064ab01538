"""Triply periodic minimal surfaces, in their usual approximation by a few sines."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import ClassVar

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.base.errors import InputError
from whitneycell.geometry import checks
from whitneycell.geometry.checks import Vector, VectorLike
from whitneycell.geometry.shapes.shape import Shape

_POINTS = 10**6  # from which the level of a fill is found, to about 1e-4


@dataclass(frozen=True, init=False)
class MinimalSurface(Shape, ABC):
    """Filled where `wave` exceeds the level or, as a sheet, where its modulus is under the level."""

    level: float
    sheet: bool
    period: Vector | None

    _highest: ClassVar[float]

    def __init__(
        self,
        level: float | None = None,
        fill: float | None = None,
        sheet: bool = False,
        period: float | VectorLike | None = None,
    ) -> None:
        name = type(self).__name__
        if not isinstance(sheet, bool):
            raise checks.refusal(f"{name} sheet", "true or false", sheet)
        if fill is not None:
            if level is not None:
                raise InputError(f"give a {name} a level or a fill, not both")
            if not 0 < checks.number(fill, f"{name} fill") < 1:
                raise checks.refusal(f"{name} fill", "between 0 and 1", fill)
            level = _level_of(self.wave, float(fill), sheet)
        if level is None and sheet:
            raise InputError(f"a {name} sheet needs a level or a fill, which sets its thickness")
        level, lowest = checks.number(level or 0, f"{name} level"), 0 if sheet else -self._highest
        if not lowest < level < self._highest:
            raise checks.refusal(f"{name} level", f"between {lowest:.4g} and {self._highest:.4g}", level)
        checks.store(self, level=level, sheet=sheet)
        checks.store(self, period=None if period is None else checks.lengths(period, f"{name} period"))

    @staticmethod
    @abstractmethod
    def wave(phases: Array) -> Array:
        """From (n, 3) coordinates in radians. It holds no order above the first along any axis."""

    def harmonics(self) -> tuple[Array, Array]:
        """The (n, 3) orders of the plane waves that `wave` is the sum of, and their complex amplitudes."""
        orders = np.indices((3, 3, 3)).reshape(3, -1).T - 1
        phases = 2 * np.pi / 3 * orders
        amplitudes = np.exp(-1j * orders @ phases.T) @ self.wave(phases) / len(orders)
        return orders[abs(amplitudes) > 1e-12], amplitudes[abs(amplitudes) > 1e-12]


class Gyroid(MinimalSurface):
    """Filled where sin X cos Y + sin Y cos Z + sin Z cos X > ``level``, with X = 2πx / ``period``.

    With ``sheet=True`` it is the wall where that sum lies within ±``level``. A ``fill``, the share of the
    volume, may be given in place of the level. The period is the cell's side unless it is given.

    Example:
        >>> network = wc.Gyroid(level=0.6)
        >>> wall = wc.Gyroid(fill=0.3, sheet=True)
    """

    _highest = 1.5

    @staticmethod
    def wave(phases: Array) -> Array:
        return np.asarray(np.einsum("nx,nx->n", np.sin(phases), np.cos(phases[:, [1, 2, 0]])))


class SchwarzP(MinimalSurface):
    """Filled where cos X + cos Y + cos Z > ``level``. The arguments are those of `Gyroid`.

    Example:
        >>> network = wc.SchwarzP(fill=0.4)
    """

    _highest = 3.0

    @staticmethod
    def wave(phases: Array) -> Array:
        return np.asarray(np.cos(phases) @ np.ones(3))


class SchwarzD(MinimalSurface):
    """The diamond surface. The arguments are those of `Gyroid`.

    Its sum is sin X sin Y sin Z + sin X cos Y cos Z + cos X sin Y cos Z + cos X cos Y sin Z.

    Example:
        >>> network = wc.SchwarzD(fill=0.25)
    """

    _highest = 2**0.5

    @staticmethod
    def wave(phases: Array) -> Array:
        x, y, z = phases.T
        return np.asarray(np.sin(x) * np.cos(y - z) + np.cos(x) * np.sin(y + z))


@cache
def _level_of(wave: Callable[[Array], Array], fill: float, sheet: bool) -> float:
    values = wave(2 * np.pi * scattered(_POINTS))
    return round(float(np.quantile(abs(values), fill) if sheet else np.quantile(values, 1 - fill)), 6)


def scattered(count: int) -> Array:
    """About so many points that fill the unit cube evenly: one by chance in each box of a grid."""
    side = round(count ** (1 / 3))
    boxes = np.indices((side,) * 3).reshape(3, -1).T
    return np.asarray((boxes + np.random.default_rng(0).random(boxes.shape)) / side)
