"""The reasons to doubt a result, each as the text of a warning."""

import warnings
from collections.abc import Iterable, Iterator

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.base.errors import AccuracyWarning
from whitneycell.base.printing import without_controls
from whitneycell.base.settings import Settings
from whitneycell.base.swept import SweptQuantity
from whitneycell.geometry.cell import Cell
from whitneycell.materials.filling import Filling
from whitneycell.mesh.cell_mesh import CellMesh
from whitneycell.results.diagnostics import gain, largest

_THICKEST_FILM = 0.1
# Limits on the median estimate of a sweep, and on its largest. The second is looser, since on a
# resonance a large error is only a slight shift in wavelength.
_DOUBTFUL_ERRORS = {"draft": (0.1, 0.25), "normal": (0.03, 0.25), "fine": (0.03, 0.1)}


def warn(doubts: Iterable[str]) -> None:
    """Raise each doubt as a warning at the line that called the public function."""
    for doubt in doubts:
        warnings.warn(without_controls(doubt), AccuracyWarning, stacklevel=3)


def about_materials(cell: Cell, filling: Filling, swept: SweptQuantity) -> Iterator[str]:
    for symbol, field in (("ε", filling.epsilon), ("μ", filling.mu)):
        for name, tensors in zip(cell.region_names, field, strict=True):
            if (amplifies := gain(tensors) > 1e-10 * largest(tensors)).any():
                yield (
                    f"Im {symbol} < 0 in {name} {swept.where(amplifies)}, which is gain: "
                    f"the sign convention is exp(−iωt), so loss is Im {symbol} > 0. Conjugate any data that "
                    "was given for exp(+jωt)."
                )
    for region, sheet in filling.sheets.items():
        name = cell.region_names[region]
        if (amplifies := sheet.even.real < -1e-10 * np.abs(sheet.even)).any():
            yield f"The resistance of {name} is negative {swept.where(amplifies)}, which is gain."
        if (is_thick := 2 * np.pi * sheet.thickness / filling.wavelengths > _THICKEST_FILM).any():
            yield (
                f"The film of {name} takes up no room, but a wave gains over {_THICKEST_FILM} radians across "
                f"as much vacuum {swept.where(is_thick)}. Draw it as a solid."
            )


def about_volumes(mesh: CellMesh) -> Iterator[str]:
    yield from mesh.doubts
    for name in mesh.absent:
        yield f"{name} fills no part of the cell: its shape is empty, or later inclusions cover it."


def about_error(swept: SweptQuantity, estimate: Array, settings: Settings) -> Iterator[str]:
    if np.isnan(estimate).any():
        yield (
            "η is undefined, since the modes do not fix it: does a conductor run along an edge of the cell? "
            "Move it off the edge. Slabs, wavenumbers and continuum parameters do not depend on η."
        )
        return
    typical, worst = _DOUBTFUL_ERRORS[settings.accuracy]
    limit = settings.tolerance or (typical if np.median(estimate) > typical else worst)
    if (too_large := estimate > limit).any():
        figure = f"estimated error reaches {estimate.max():.2g} {swept.where(too_large)}"
        if settings.tolerance:
            yield f"tolerance={settings.tolerance:g} was not met by refinement: the {figure}."
        else:
            finer = "a smaller mesh_size" if settings.accuracy == "fine" else "a higher accuracy"
            yield f"The {figure}. Ask for {finer}, or give a tolerance."
