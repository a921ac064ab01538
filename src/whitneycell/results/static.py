"""The static tensors of a cell."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.base.axes import across, axis_number
from whitneycell.base.settings import Settings
from whitneycell.geometry.cell import Cell
from whitneycell.results.diagnostics import MeshReport
from whitneycell.results.summary import mesh_lines
from whitneycell.results.table import Table, column, from_columns, number, telling_rows


@dataclass(frozen=True, eq=False)
class StaticResult:
    """The data of `wc.StaticResult`."""

    cell: Cell
    wavelength: Any  # at which the materials were evaluated, or None
    settings: Settings
    epsilon: Array
    mu: Array
    error_estimate: Any
    mesh: MeshReport
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    version: str
    _cell_data: Any = field(repr=False)  # as plain data, with its functions as they were at the solve

    def index(self, axis: str = "z") -> Array:
        """(2,) refractive indices of the waves along an axis; first the one polarised more along the next."""
        epsilon, mu = (_across(tensor, axis_number(axis)) for tensor in (self.epsilon, self.mu))
        with np.errstate(invalid="ignore"):
            product = np.array([[0, 1], [-1, 0]]) @ mu @ np.array([[0, -1], [1, 0]]) @ epsilon
        is_finite = np.isfinite(product).all(axis=(-2, -1))[..., None]
        squares, fields = np.linalg.eig(np.where(is_finite[..., None], product, 0))
        swapped = abs(fields[..., 0, :1]) < abs(fields[..., 0, 1:])
        indices = np.sqrt(np.where(swapped, squares[..., ::-1], squares))
        return np.where(is_finite, np.where(indices.imag < -1e-9 * abs(indices), -indices, indices), np.nan)


def _across(tensor: Array, axis: int) -> Array:
    """The 2 × 2 tensor that acts on the field across an axis, when no flux runs along it."""
    sides = across(axis)
    along = tensor[..., axis, axis, None, None]
    with np.errstate(invalid="ignore", divide="ignore"):
        coupling = tensor[..., sides, axis, None] * tensor[..., None, axis, sides] / along
    return np.asarray(tensor[..., sides, :][..., sides] - np.where(np.isfinite(coupling), coupling, 0))


def heading(result: StaticResult) -> list[str]:
    """The cell and the mesh, a line each, and the notes."""
    return [
        f"{result.cell.description}, static limit",
        *mesh_lines(result.mesh),
        *(f"Note: {note}" for note in result.notes),
    ]


def tables(result: StaticResult) -> list[Table]:
    title, tensors = "Static tensors, relative to vacuum's", {"ε": result.epsilon, "μ": result.mu}
    remarks = [f"Estimated relative error: {np.max(result.error_estimate):.2g}"]
    if np.size(result.wavelength) > 1:
        rows = telling_rows(result.wavelength, [np.einsum("nii->n", result.epsilon)])
        columns = {
            f"wavelength {result.cell.unit or ''}".strip(): [f"{x:.6g}" for x in result.wavelength[rows]]
        }
        for name, tensor in tensors.items():
            columns |= {f"{name} {2 * letter}": column(tensor[rows, k, k]) for k, letter in enumerate("xyz")}
        return [from_columns(title, columns, remarks)]
    lines = []
    for name, tensor in tensors.items():
        scale = abs(tensor[np.isfinite(tensor)]).max(initial=0)
        for axis, row in zip("xyz", tensor.reshape(3, 3), strict=True):
            values = ["infinite" if np.isinf(value) else number(value, scale) for value in row]
            lines.append([name if axis == "x" else "", axis, *values])
    return [Table(title, ["", "", *"xyz"], lines, remarks)]
