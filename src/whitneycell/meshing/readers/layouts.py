"""Shapes from the layers of GDSII files."""

import os
from importlib.util import find_spec

from whitneycell.base.checks import check_whole
from whitneycell.base.errors import InputError
from whitneycell.geometry import checks
from whitneycell.geometry.shapes.imported import checked_unit
from whitneycell.geometry.shapes.shape import Shape
from whitneycell.meshing.protocol import ReadGds
from whitneycell.meshing.readers.content import ask_kernel, read_file

_HEADER = b"\x00\x06\x00\x02"
_LAST_LAYER = 2**32 - 1


def read_gds(
    path: str | os.PathLike[str],
    layer: int,
    height: float | None = 0.0,
    *,
    datatype: int | None = None,
    structure: str | None = None,
    unit: str | None = None,
) -> Shape:
    """One layer of a GDSII file, across z: a sheet, or a solid if it has a ``height`` in the cell's unit.

    The file's origin goes to the cell's centre, half way up. Its lengths are converted to the cell's unit,
    or to ``unit`` if the cell has none. Polygons, paths, references and arrays are all drawn. Without a
    ``datatype`` all are taken. ``structure`` names the file's cell to draw, if it has several at the top.
    It needs the extra ``whitneycell[gds]``.

    Example:
        >>> cross = wc.read_gds("meshes/cross.gds", layer=1).translated((0, 0, 5))  # drawn in micrometres
        >>> cell = wc.Cell(size=(60, 60, 40), unit="um", inclusions=[wc.Inclusion(cross, wc.PEC)])
    """
    file, content = read_file(path, (".gds", ".gds2", ".gdsii"))
    layer = check_whole("layer", layer, 0, _LAST_LAYER)
    datatype = None if datatype is None else check_whole("datatype", datatype, 0, _LAST_LAYER)
    if structure is not None and not isinstance(structure, str):
        raise checks.refusal("structure", "the name of a cell in the file", structure)
    request = ReadGds(
        content, layer, datatype, structure, checks.extent(height, "height"), checked_unit(unit)
    )
    if find_spec("gdstk") is None:
        raise InputError('GDSII files need gdstk: pip install "whitneycell[gds]"')
    if not content.startswith(_HEADER):
        raise InputError(f"{file} is not a GDSII file")
    return ask_kernel(file, request, "damaged or cut short")
