"""From a cell to its effective parameters, and to its fields."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from whitneycell import __version__
from whitneycell.base.errors import InputError
from whitneycell.base.settings import Progress
from whitneycell.geometry.cell import Cell
from whitneycell.results.diagnostics import MeshReport
from whitneycell.results.fields import CellFields
from whitneycell.results.result import Result, saved_cell
from whitneycell.solving import doubts
from whitneycell.solving.meshes import mesh_for
from whitneycell.solving.request import Request

if TYPE_CHECKING:
    from whitneycell.solving.attempt import Attempt


def solve_cell(request: Request, progress: Progress) -> Result:
    return _result(request, _solve(request, progress))


def solve_fields(request: Request, progress: Progress) -> CellFields:
    if request.wavelengths.size > 1:
        raise InputError(f"cell_fields takes one wavelength or frequency; got {request.wavelengths.size}")
    request = replace(request, wavelengths=request.wavelengths.reshape(()))
    attempt = _solve(request, progress, keep_fields=True)
    return CellFields(_result(request, attempt), attempt.fields)


def _solve(request: Request, progress: Progress, keep_fields: bool = False) -> "Attempt":
    filling, settings = request.filling, request.settings
    # SciPy and scikit-fem take as long to load as Gmsh's process takes to mesh, so do both at once.
    mesh = mesh_for(request, progress, preload="whitneycell.solving.attempt")
    from whitneycell.solving.adaptive import solve
    from whitneycell.solving.attempt import Attempt

    attempt_on = partial(
        Attempt, filling=filling, settings=settings, progress=progress, keep_fields=keep_fields
    )
    return solve(mesh, partial(mesh_for, request, progress), attempt_on, settings.tolerance)


def _result(request: Request, attempt: "Attempt") -> Result:
    from whitneycell.solving.lattice_doubts import about_choice, about_lattice, about_modes

    cell, wavelengths, filling, settings = (
        request.cell,
        request.wavelengths,
        request.filling,
        request.settings,
    )
    mesh, modes, swept = attempt.mesh, attempt.modes, request.swept
    warnings = (
        *doubts.about_materials(cell, filling, swept),
        *doubts.about_volumes(mesh),
        *about_lattice(attempt, 2 * np.pi * mesh.scale / filling.wavelengths, swept),
        *about_modes(modes.doubts, swept),
        *doubts.about_error(swept, attempt.error, settings),
    )
    chosen, survey = slice(None) if wavelengths.ndim else 0, attempt.choice.survey
    result = Result(
        cell=cell,
        wavelength=np.asarray(wavelengths)[()],
        settings=settings,
        eta=attempt.eta[chosen],
        psi_eh=modes.inputs[chosen],
        psi_db=modes.fluxes[chosen],
        face_response=None if modes.face_response is None else modes.face_response[chosen],
        error_estimate=attempt.error[chosen],
        mesh=MeshReport(len(mesh.regions), attempt.unknowns, attempt.order, mesh.volumes),
        warnings=warnings,
        version=__version__,
        modes=attempt.choice.name,
        notes=(*request.notes, *mesh.notes, *about_choice(attempt.choice, swept), *_about_box(cell)),
        swept_unit=request.swept_unit,
        _seen_phases=survey.true_phase[chosen] if survey and cell.lattice != "rectangular" else None,
        **{name: values[chosen] for name, values in _comparisons(attempt).items()},
    )
    saved_cell(result)  # taken now, since a user's function may give other values by the time of saving
    return result


def _about_box(cell: Cell) -> Iterator[str]:
    if cell.lattice != "rectangular":
        yield (
            f"Indices, impedances and bands are those of the {cell.lattice} lattice. η and the lattice "
            "parameters belong to the box, and one layer of a slab is one box: the lattice's period along "
            "the axis."
        )


def _comparisons(attempt: "Attempt") -> dict[str, Any]:
    """The fields of a result from which its slabs know their error."""
    compared, survey = attempt.choice.compared.face_response, attempt.choice.survey
    if survey is None:
        return {}
    # Without a face response of its own, a slab is judged by the survey's, with the error of η.
    shape = attempt.error if compared is None else attempt.shape_error
    is_bloch = attempt.choice.uses_bloch_waves
    return {
        "_compared_response": survey.response(is_bloch) if compared is None else compared,
        "_thin_slab_errors": np.where(is_bloch[..., None], survey.surface_error, survey.uniform_slab_error),
        "_jump_errors": np.where(is_bloch, 0, survey.jump_error),
        "_error_factors": np.stack(np.broadcast_arrays(attempt.share, np.nan_to_num(shape)), axis=1),
    }
