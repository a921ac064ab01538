"""Refining the mesh until the estimated error meets a tolerance."""

from dataclasses import replace

import numpy as np

from whitneycell.errors import InputError
from whitneycell.fem.refinement import refined
from whitneycell.geometry.cell import Cell
from whitneycell.geometry.mesh import CellMesh
from whitneycell.limits import MAX_REFINED_UNKNOWNS, MAX_REFINEMENTS
from whitneycell.materials.filling import Filling
from whitneycell.meshing.mesher import mesh_cell
from whitneycell.settings import Progress, Settings
from whitneycell.solving.attempt import Attempt
from whitneycell.solving.presets import choose_sizing

# Of the disagreement, held by the elements that one round refines; less where the limit is near.
_REFINED_SHARES = (0.5, 0.3, 0.15)
_SHAPE_SHARE = 0.4  # of the tolerance, left to the curved surfaces


def solve(
    cell: Cell, filling: Filling, settings: Settings, progress: Progress, keep_fields: bool = False
) -> Attempt:
    """Mesh and solve; then, if there is a tolerance, refine for as long as the limits allow."""
    sizing = choose_sizing(cell, filling, settings)
    progress("Meshing", 0)
    attempt = Attempt(mesh_cell(cell, sizing), filling, settings, progress, keep_fields)
    for _ in range(MAX_REFINEMENTS):
        if settings.tolerance is None or not attempt.error.max() > settings.tolerance:
            break
        progress("Refining", 0)
        try:
            excess = attempt.shape_error.max() / (_SHAPE_SHARE * settings.tolerance)
            if excess > 1:
                # Halving edges keeps the meshed surface as it is. A new one's error falls as size⁴.
                sizing = replace(sizing, per_circle=sizing.per_circle * min(1.2 * excess**0.25, 2))
                mesh = mesh_cell(cell, sizing)
            else:
                mesh = _finer(attempt)
            if not _fits(mesh, attempt):
                break
            attempt = Attempt(mesh, filling, settings, progress, keep_fields)
        except InputError:
            break  # too large for this machine: keep the last result, which then warns of its error
    return attempt


def _finer(attempt: Attempt) -> CellMesh:
    indicators = attempt.indicators(int(attempt.error.argmax()))
    ranked = np.argsort(-indicators)
    held = np.cumsum(indicators[ranked]) / indicators.sum()
    for share in _REFINED_SHARES:
        mesh = refined(attempt.mesh, ranked[: 1 + np.searchsorted(held, share)])
        if _fits(mesh, attempt):
            break
    return mesh


def _fits(mesh: CellMesh, last: Attempt) -> bool:
    return last.unknowns * len(mesh.regions) / len(last.mesh.regions) <= MAX_REFINED_UNKNOWNS
