"""The mesh for a request: made from a drawn cell, or refined from the one that the cell came with."""

from dataclasses import replace
from importlib import import_module

from whitneycell.base.settings import Progress, silent
from whitneycell.geometry.meshed_cell import MeshedCell
from whitneycell.mesh.cell_mesh import CellMesh
from whitneycell.meshing.mesher import mesh_cell
from whitneycell.solving.presets import choose_sizing
from whitneycell.solving.request import Request


def mesh_for(
    request: Request,
    progress: Progress = silent,
    roundness: float = 1.0,
    *,
    preload: str | None = None,
    wavenumber: float = 0,
) -> CellMesh:
    """With `roundness` times the usual elements round each curve; a user's own mesh keeps its surfaces.

    `preload` names a module to import while the mesher's process works. `wavenumber`, per unit length, is
    that of a wave that is imposed on all of the cell.
    """
    progress("Meshing", 0)
    sizing = choose_sizing(request.model or request.cell, request.filling, request.settings)
    if (phase := wavenumber * max(request.cell.size)) * sizing.largest > sizing.radians:
        sizing = replace(sizing, largest=sizing.radians / phase)
    if isinstance(request.cell, MeshedCell):
        from whitneycell.solving.own_mesh import refined_as_asked

        return refined_as_asked(request.cell, request.settings, sizing)

    def report(stage: str, fraction: float) -> None:
        if preload:  # the first report comes as soon as the mesher's process has started
            import_module(preload)
        progress(stage, fraction)

    sizing = replace(sizing, per_circle=roundness * sizing.per_circle)
    return mesh_cell(request.model or request.cell, sizing, progress=report)
