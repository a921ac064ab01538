"""What slabs, bands and fitted media share: one mesh, and one operator for wavelengths and wavevectors."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeVar

import numpy as np
from scipy import sparse

from whitneycell import __version__
from whitneycell.base.arrays import Array
from whitneycell.base.errors import InputError
from whitneycell.base.limits import MAX_SWEEP_POINTS
from whitneycell.base.parallel import side_by_side
from whitneycell.base.settings import Progress, Report
from whitneycell.base.swept import SweptQuantity
from whitneycell.fem.volume_means import volume_means
from whitneycell.geometry.serial import cell_to_data
from whitneycell.linalg.protocols import Values
from whitneycell.linalg.sweep import sweep
from whitneycell.maxwell.operator import Operator
from whitneycell.modes.build import require_periodic
from whitneycell.results.diagnostics import MeshReport
from whitneycell.solving import doubts
from whitneycell.solving.attempt import comparison, volume_defect
from whitneycell.solving.conductors import modelled
from whitneycell.solving.meshes import mesh_for
from whitneycell.solving.request import Request
from whitneycell.stack.growth import Goal
from whitneycell.stack.stacked import StackedCell, oblique_problem
from whitneycell.stack.wave_goal import Outputs

ROUGH = 4.0  # how much looser a solve may be that only serves to estimate an error
_DOUBTFUL_RESIDUAL = 0.05

_Found = TypeVar("_Found")


class ObliqueSolve:
    """`wavevectors` is (wavelengths, m, 2), across the axis and per unit length. Its rows are the samples.

    With `only`, the mesh is that of them all, but the one sample of this number is solved.
    """

    def __init__(
        self,
        request: Request,
        axis: int,
        wavevectors: Array,
        progress: Progress,
        job: str,
        only: int | None = None,
    ) -> None:
        if wavevectors.size > 2 * MAX_SWEEP_POINTS:
            raise InputError(
                f"{job} would solve {wavevectors.size // 2:,} pairs of a wavelength and a direction, and the "
                f"limit is {MAX_SWEEP_POINTS:,}"
            )
        self.request, self.axis, self._progress, self._count = request, axis, progress, wavevectors.shape[1]
        fastest = float(np.linalg.norm(wavevectors, axis=2).max())
        self.mesh = mesh = mesh_for(request, progress, wavenumber=fastest)
        require_periodic(mesh, job)

        progress("Assembling", 0)
        self.order = request.settings.element_order
        self.other_order, self.share = comparison(self.order, mesh)
        self.shape_error = volume_defect(mesh)
        wavelengths, wavevectors = request.filling.wavelengths.repeat(self._count), wavevectors.reshape(-1, 2)
        # The chosen sample goes first. The others stay, for conductors to be modelled as in the sweep.
        samples = np.roll(np.arange(len(wavelengths)), -(only or 0))
        _, filling, _ = modelled(request.cell, SweptQuantity(wavelengths[samples], request.cell.unit))
        operator = Operator(mesh, filling, max(self.order, self.other_order))
        wavevectors = wavevectors[samples] if only is None else np.tile(wavevectors[only], (len(samples), 1))
        self.operator, self.wavevectors = operator, wavevectors * mesh.scale
        self._periodic = oblique_problem(operator, axis, self.wavevectors, request.settings.solver)
        self.samples, self.k = samples, operator.k

    def cell(self, order: int, cutoff: float) -> StackedCell:
        return StackedCell(self._periodic, self.axis, order, cutoff, self.wavevectors)

    def volume_means(self) -> Outputs:
        return [(np.ones_like(self.k), sparse.csr_array(volume_means(self.operator.space)))]

    def both(self, work: Callable[[int, float, Report], _Found]) -> list[_Found]:
        """The solve and its check. `work` takes the order, how much looser it may be, and where to report."""
        stages = {
            "Solving": partial(work, self.order, 1),
            "Estimating the error": partial(work, self.other_order, ROUGH),
        }
        return side_by_side(stages, self._progress)

    def run(
        self,
        cell: StackedCell,
        goals: Sequence[Goal],
        tolerance: float,
        report: Report,
        layers: int | None = None,
        lines: int = 1,
    ) -> Values:
        """The goals' values, and last the residual. `layers` is that of a slab among the goals.

        The samples may take turns among several `lines`, whose directions are too far apart for one model.
        """
        turns, fast = (
            [np.arange(line, len(self.k), lines) for line in range(lines)],
            self.request.settings.sweep == "auto",
        )
        found: list[Values] = []

        def so_far(done: float) -> None:
            report((len(found) + done) / lines)

        for batch in cell.batches(goals, tolerance, turns, layers=layers):
            found += sweep(self.k, [batch], fast, so_far)
        return tuple(
            np.stack(each, axis=1).reshape(len(self.k), *each[0].shape[1:])
            for each in zip(*found, strict=True)
        )

    def per_wavelength(self, values: Array) -> Array:
        """(wavelengths, m, ...) from (samples, ...)."""
        return values.reshape(-1, self._count, *values.shape[1:])

    def common_doubts(self, estimate: Array, residuals: Array) -> list[str]:
        request, swept = self.request, self.request.swept
        found = [
            *doubts.about_materials(request.cell, request.filling, swept),
            *doubts.about_volumes(self.mesh),
            *doubts.about_error(swept, estimate.reshape(len(swept.values), -1).max(axis=1), request.settings),
        ]
        if (unsettled := self.per_wavelength(residuals).max(axis=1) > _DOUBTFUL_RESIDUAL).any():
            found.append(
                f"The solve did not converge {swept.where(unsettled)}, and all results there are in doubt."
            )
        return found

    def record(self, warnings: list[str]) -> dict[str, Any]:
        """The fields of `Solved`, but for the error estimate."""
        request, mesh = self.request, self.mesh
        return {
            "cell": request.cell,
            "wavelength": request.wavelengths[()],
            "axis": "xyz"[self.axis],
            "settings": request.settings,
            "mesh": MeshReport(len(mesh.regions), self._periodic.count(self.order), self.order, mesh.volumes),
            "warnings": tuple(warnings),
            "notes": (*request.notes, *mesh.notes),
            "version": __version__,
            "swept_unit": request.swept_unit,
            "_cell_data": cell_to_data(request.cell, request.filling.wavelengths),
        }
