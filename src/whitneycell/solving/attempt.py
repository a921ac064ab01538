"""One solve on one mesh, with its estimate of the error."""

from functools import partial

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.base.parallel import few_blas_threads
from whitneycell.base.settings import Progress, Settings
from whitneycell.coarse.canonical import allowed_entries
from whitneycell.coarse.fit import unit_combinations
from whitneycell.materials.filling import Filling
from whitneycell.maxwell.microscopic import Microscopic
from whitneycell.mesh.cell_mesh import CellMesh
from whitneycell.mesh.creases import has_creases
from whitneycell.mesh.rims import has_quarter_points
from whitneycell.modes.build import choose_family
from whitneycell.modes.family import ModeSet
from whitneycell.results.diagnostics import largest

_ROUND_OFF = 1e-10


def comparison(order: int, mesh: CellMesh, has_edges: bool = False) -> tuple[int, float]:
    """The order to compare with, and the error as a share of the difference between the two.

    At the rim of a sheet the error falls only as 1 / order², which fixes the share there. Those for
    rims with quarter points, for sharp edges and for smooth cells are measured: see docs/validation.md.
    """
    if order == 1:
        return 2, 4 / 3
    if len(mesh.sheets):
        return order - 1, 0.3 if has_quarter_points(mesh) else (order - 1) ** 2 / (2 * order - 1)
    return order - 1, 0.4 if has_edges or has_creases(mesh) else 0.2


class Attempt:
    @few_blas_threads()
    def __init__(
        self,
        mesh: CellMesh,
        filling: Filling,
        settings: Settings,
        progress: Progress,
        keep_fields: bool = False,
    ) -> None:
        self.mesh, self.order = mesh, settings.element_order
        self._other_order, self.share = comparison(self.order, mesh)
        progress("Assembling", 0)
        orders = self.order, self._other_order
        self.choice = choose_family(mesh, filling, settings, orders, progress, wants_modes=not keep_fields)
        self._family = self.choice.family
        self._k, self.unknowns = self._family.problem.operator.k, self._family.problem.count(self.order)

        if keep_fields:
            progress("Solving", 0)
            self.modes, solutions = self._family.fields(0, self.order)
            self.fields = Microscopic(solutions, 0)
        else:
            self.modes = self.choice.solved or self._family.modes(self.order, partial(progress, "Solving"))
        self.eta = self._eta(self.modes)

        block, other = self.eta[:, :6, :6], self._eta(self.choice.compared)[:, :6, :6]
        self.field_error = self.share * largest(block - other) / largest(block)
        self.shape_error = volume_defect(mesh) * largest(block - np.eye(6)) / largest(block)
        self.error = self.field_error + self.shape_error + _ROUND_OFF

    def indicators(self, index: int) -> Array:
        """For each element, how much the two orders disagree on the fields of the six mean inputs."""
        solved = [self._family.fields(index, order) for order in (self.order, self._other_order)]
        first, second = (Microscopic(solutions, index) for _, solutions in solved)
        ours, theirs = (self._combinations(modes, self._k[[index]])[0] for modes, _ in solved)
        return np.asarray(sum(first.energy_of_difference(ours[:, n], second, theirs[:, n]) for n in range(6)))

    def _combinations(self, modes: ModeSet, k: Array) -> Array:
        return unit_combinations(self.choice.name, modes.inputs, k, self.mesh.size)

    def _eta(self, modes: ModeSet) -> Array:
        # Bloch waves that run opposite ways are each other's images only as far as they have converged.
        return np.where(
            allowed_entries(self.mesh.mirrors), modes.fluxes @ self._combinations(modes, self._k), 0
        )


def volume_defect(mesh: CellMesh) -> float:
    """The inclusions' relative error of volume, which no change of order reveals."""
    exact = sum(volume.exact for volume in mesh.volumes)
    defect = sum(abs(volume.meshed - volume.exact) for volume in mesh.volumes) / exact if exact else 0.0
    return max(defect, mesh.misplaced)
