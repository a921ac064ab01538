"""What results have in common: all their sweep, and those of slabs, bands and fitted media more."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.base.settings import Settings
from whitneycell.base.swept import SweptQuantity
from whitneycell.base.units import SPEED_OF_LIGHT, metres
from whitneycell.geometry.cell import Cell
from whitneycell.results.diagnostics import MeshReport


class AlongSweep:
    """What any result derives from its wavelengths."""

    cell: Cell
    wavelength: Array
    swept_unit: str | None

    @property
    def frequency(self) -> Array | None:
        """In Hz; None for a cell without a unit."""
        if self.cell.unit is None:
            return None
        return np.divide(SPEED_OF_LIGHT / metres(self.cell.unit), self.wavelength)

    @cached_property
    def swept(self) -> SweptQuantity:
        """The sweep as it was asked for: its `values`, `unit` and `label`."""
        return SweptQuantity(np.atleast_1d(self.wavelength), self.cell.unit, self.swept_unit)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Solved(AlongSweep):
    cell: Cell
    wavelength: Array  # in vacuum, in the cell's unit; no axis for a single number
    axis: str
    settings: Settings
    error_estimate: Array
    mesh: MeshReport
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    version: str
    swept_unit: str | None
    _cell_data: Any = field(repr=False)  # as it is saved, with its functions as they were at the solve

    def _points(self) -> str:
        count = len(self.swept.values)
        return f"{count} {self.swept.plural if count > 1 else self.swept.name}"

    def _per_wavelength(self, values: Array, inner: tuple[int, ...]) -> Array:
        """Values with the wavelength's shape, spread over the `inner` axes that follow it."""
        shape = np.shape(self.wavelength)
        return np.broadcast_to(np.reshape(values, (*shape, *[1] * len(inner))), (*shape, *inner))
