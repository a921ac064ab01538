"""Shapes from CAD files, and from files of facets."""

import os
import re
from dataclasses import replace
from pathlib import Path

from whitneycell.base.arrays import Array
from whitneycell.base.checks import check_choice
from whitneycell.base.errors import InputError
from whitneycell.geometry import checks
from whitneycell.geometry.shapes.imported import CadShape, Polyhedron, checked_unit
from whitneycell.geometry.shapes.shape import Shape
from whitneycell.meshing.protocol import ConvertIges, CountBodies, ReadFacets
from whitneycell.meshing.readers.content import ask_kernel, plain_text, read_file
from whitneycell.meshing.readers.stl import check_count, closed_surface, facet_corners

_FORMATS = {
    **{".step": "step", ".stp": "step", ".iges": "iges", ".igs": "iges", ".brep": "brep", ".brp": "brep"},
    **{".stl": "stl", ".obj": "obj", ".ply": "ply"},
}
_FACETED = ("stl", "obj", "ply")
_CONVERT = (
    ". Export it as STEP from the program that drew it, or convert a surface with `meshio convert FILE "
    "part.stl`. A mesh of a whole cell is for read_mesh, and a layout for read_gds"
)
_IGES_UNITS = {1: "inch", 2: "mm", 6: "m", 7: "km", 8: "mil", 9: "um", 10: "cm"}


def read_shape(
    path: str | os.PathLike[str], unit: str | None = None, *, scale: float = 1.0, bodies: str = "both"
) -> Shape:
    """The bodies in a STEP, IGES or BREP file, or the inside of a closed STL, OBJ or PLY surface.

    The file's origin goes to the cell's centre, and its lengths are converted to the cell's unit.
    STEP and IGES files state their unit; the others do not. ``unit`` stands in wherever the file
    or the cell states none, and without it that one has the other's. ``scale`` enlarges the shape
    about its origin: 1e-6 turns a drawing in millimetres into a part in nanometres.
    Surface bodies become sheets. ``bodies="solids"`` or ``"sheets"`` takes only those of a file with both.

    Example:
        >>> puck = wc.read_shape("meshes/puck.step")  # drawn in millimetres
        >>> cell = wc.Cell(size=1, unit="cm", inclusions=[wc.Inclusion(puck, 38)])
    """
    file, content = read_file(path, _FORMATS, _CONVERT)
    unit, scale = checked_unit(unit), checks.length(scale, "scale")
    kind = _FORMATS[file.suffix.lower()]
    check_choice("bodies", bodies, ("solids", "both") if kind in _FACETED else ("solids", "sheets", "both"))
    if kind in _FACETED:
        points, triangles = closed_surface(_corners(file, kind, content), file)
        return Polyhedron(points * scale, triangles, unit)
    if kind == "iges":
        text, own_unit = _iges_text(file, plain_text(file, content))
        shape = CadShape("step", ask_kernel(file, ConvertIges(text)), unit or own_unit, scale)
    else:
        shape = CadShape(kind, _cad_text(file, kind, plain_text(file, content)), unit, scale)
    answer = ask_kernel(file, CountBodies(shape))
    found = [name for name, count in zip(("solids", "sheets"), answer, strict=True) if count]
    if not (found := [name for name in found if bodies in (name, "both")]):
        lacking = {"solids": "solid", "sheets": "surface body", "both": "solid and no surface body"}[bodies]
        raise InputError(f"{file}: the {kind.upper()} file holds no {lacking}")
    return replace(shape, bodies=found[0] if len(found) == 1 else "both")


def _corners(file: Path, kind: str, content: bytes) -> Array:
    if kind == "stl":
        return facet_corners(file, content)
    if kind == "obj" or b"format binary" not in content[:4096]:
        # The numbers are apart by spaces, so a comma can only be a decimal comma.
        content = re.sub(rb"(?<=[0-9]),(?=[0-9])", b".", plain_text(file, content)) + b"\n"
    corners = ask_kernel(file, ReadFacets(kind, content))
    check_count(file, len(corners))
    return corners


def _iges_text(file: Path, text: bytes) -> tuple[bytes, str | None]:
    """The text, if it is whole, and the unit of its numbers. Column 73 names each line's section."""
    lines = [line.rstrip() for line in text.splitlines() if line.strip()]
    if lines:
        lines[0] = lines[0].rjust(80)  # its leading blanks were stripped
    if not (settings := b"".join(line[:72] for line in lines if line[72:73] == b"G")):
        raise InputError(f"{file} is not an IGES file in text form")
    if lines[-1][72:73] != b"T":
        raise InputError(f"{file} is cut short; export it again")
    flag = re.search(rb", *(\d+) *, *\dH(?:INCH|IN|[CKMU]?M|MIL|MICRON) *,", settings)
    return b"\n".join([*lines, b""]), _IGES_UNITS.get(int(flag[1])) if flag else None


def _cad_text(file: Path, kind: str, text: bytes) -> bytes:
    """The text, if it starts and ends as its format must. OpenCASCADE would read half a file as whole."""
    if kind == "step":
        starts, ends = b"ISO-10303-21;" in text[:4096], b"END-ISO-10303-21;" in text[-4096:]
    else:
        # OpenCASCADE matches its headings exactly.
        text = b"".join(line.rstrip() + b"\n" for line in text.splitlines())
        last = text.rstrip().rpartition(b"\n")[2]
        starts, ends = b"CASCADE Topology" in text[:200], b"\nTShapes" in text and len(last.split()) <= 2
    if not starts:
        raise InputError(f"{file} is not a {kind.upper()} file in text form")
    if not ends:
        raise InputError(f"{file} is cut short; export it again")
    return text
