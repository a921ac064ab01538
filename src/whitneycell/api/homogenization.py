"""The jobs on one cell: its effective parameters, and its fields."""

from typing import Any, cast

from whitneycell.api.cell import Cell
from whitneycell.api.fields import CellFields
from whitneycell.api.holding import held
from whitneycell.api.result import Result, held_result
from whitneycell.api.static import solved_static
from whitneycell.base.settings import Progress, silent
from whitneycell.base.units import is_zero_frequency
from whitneycell.solving.doubts import warn
from whitneycell.solving.homogenization import solve_cell, solve_fields
from whitneycell.solving.request import checked_request


def homogenize(
    cell: Cell,
    wavelength: Any = None,
    *,
    frequency: Any = None,
    modes: str = "auto",
    accuracy: str = "normal",
    order: int | None = None,
    mesh_size: float | str | None = None,
    tolerance: float | None = None,
    sweep: str = "auto",
    solver: str = "auto",
    symmetry: str = "auto",
    progress: Progress | None = None,
) -> Result:
    """The effective parameters of `cell`, at one wavelength or along a sweep.

    Args:
        wavelength: in vacuum and in the cell's unit; a number, a quantity such as "1.55 um", or a sequence.
        frequency: in Hz, instead of `wavelength`; the cell then needs a unit. Zero gives `static`'s result.
        modes: "auto" measures whether "periodic" modes will do, and takes "bloch" modes if not. The paper's
            "electric", "magnetic" and "both" put the cell in a box and not in a lattice.
        accuracy: "draft", "normal" or "fine". It chooses the mesh and the order.
        order: of the Nédélec elements, 1 to 3.
        mesh_size: the largest element, in the cell's unit.
        tolerance: refine the mesh until `error_estimate` is below this, or warn.
        sweep: "auto" uses a reduced model where that pays; "direct" solves each wavelength in full.
        solver: "auto", "rslab", "superlu" or "mkl".
        symmetry: "auto" finds the mirror planes through the cell's centre, and solves one part; or "none".
        progress: called with the name of a stage and the fraction of it that is done.

    Raises:
        InputError: for anything that the caller can mend.

    Each reason to doubt the result is raised as an `AccuracyWarning`, and kept in `Result.warnings`.

    Example:
        >>> cell = wc.Cell(1, inclusions=[wc.Inclusion(wc.Layer(0.2), 4)])
        >>> result = wc.homogenize(cell, wavelength=1000)
        >>> result.epsilon.diagonal().real.round(3)  # the mean of ε along the layers, that of 1/ε across
        array([1.6  , 1.6  , 1.176])
    """
    options = {"modes": modes, "accuracy": accuracy, "order": order, "mesh_size": mesh_size}
    options |= {"tolerance": tolerance, "sweep": sweep, "solver": solver, "symmetry": symmetry}
    if is_zero_frequency(wavelength, frequency):
        limit = solved_static(cell, None, None, options, progress)
        warn(limit.warnings)
        return cast("Result", limit)
    result = solve_cell(checked_request(cell, wavelength, frequency, options), progress or silent)
    warn(result.warnings)
    return held_result(result)


def cell_fields(
    cell: Cell,
    wavelength: Any = None,
    *,
    frequency: Any = None,
    progress: Progress | None = None,
    **options: Any,
) -> CellFields:
    """The fields in `cell` at one wavelength. The arguments are those of `homogenize`.

    Example:
        >>> cell = wc.Cell(1, inclusions=[wc.Inclusion(wc.Layer(0.2), 4)])
        >>> fields = wc.cell_fields(cell, wavelength=1000)
        >>> fields.to_vtu("layers.vtu", "mean E along z")
    """
    fields = solve_fields(checked_request(cell, wavelength, frequency, options), progress or silent)
    warn(fields.result.warnings)
    return held(CellFields, fields, result=held_result(fields.result))
