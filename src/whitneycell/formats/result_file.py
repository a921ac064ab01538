"""Saving and loading any result. `result_kinds` says what each kind holds."""

import json
from typing import Any

import numpy as np

from whitneycell import __version__
from whitneycell.base.arrays import Array
from whitneycell.base.checks import shown
from whitneycell.base.errors import InputError
from whitneycell.base.limits import MAX_SWEEP_POINTS
from whitneycell.base.packing import pack, unpack
from whitneycell.base.settings import Settings
from whitneycell.base.swept import SweptQuantity
from whitneycell.base.writing import PathLike, as_path, write_bytes
from whitneycell.formats.hdf5 import Reader, file_image, reading
from whitneycell.formats.result_kinds import DIRECTIONS, KINDS, SWEEP, Layout, texts, typed
from whitneycell.geometry.serial import cell_from_data
from whitneycell.materials.serial import medium_from_data
from whitneycell.mesh.cell_mesh import InclusionVolume
from whitneycell.results.contents import AnyResult, contents, from_contents
from whitneycell.results.diagnostics import MeshReport
from whitneycell.waves.plane import checked_angles

FORMAT = "whitneycell result"
FORMAT_VERSION = 2

_SETTINGS = ("modes", "accuracy", "order", "mesh_size", "tolerance", "sweep", "solver", "symmetry")
_MESH_COUNTS = ("tetrahedra", "unknowns", "order")
_VOLUME = ("name", "meshed", "exact")


def save(result: AnyResult, path: PathLike) -> None:
    name, kind = next((name, kind) for name, kind in KINDS.items() if isinstance(result, kind.result))
    held = contents(result)
    optional = [key for key in kind.optional if held[key] is not None]
    details = {key: held[key] for key in kind.details} | {"arrays": optional}
    attributes: dict[str, str | int] = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "package_version": result.version,
    }
    if name is None:
        attributes["has_face_response"] = int("face_response" in optional)
    else:
        attributes["kind"] = name
    if name == "static":
        details["has_wavelength"] = result.wavelength is not None
    datasets = _packed("cell", held["cell_data"]) | {
        "settings": json.dumps({key: getattr(result.settings, key) for key in _SETTINGS}),
        "details": json.dumps(details),
        "mesh": pack(_mesh_data(result.mesh))[0],
        "warnings": json.dumps(result.warnings),
    }
    datasets |= {key: held[key] for key in ("wavelength", *kind.arrays, *optional) if held[key] is not None}
    if name == "slab":
        datasets |= _packed("half_spaces", held["half_spaces"])
    write_bytes(path, file_image(attributes, datasets))


def load(path: PathLike) -> AnyResult:
    """See `wc.load`."""
    file = as_path(path)
    try:
        if not file.is_file():
            raise InputError("it is not a file" if file.exists() else "no such file")
        with reading(file) as reader:
            return _result(reader, _format_version(reader))
    except InputError as error:
        raise InputError(f"{path} cannot be loaded: {error}") from None
    except PermissionError:
        raise InputError(f"{path} cannot be loaded: permission denied") from None
    except (OSError, ValueError, TypeError, LookupError, RuntimeError, ArithmeticError) as error:
        # h5py reports a damaged file with any of these, and so do the decoders of what is in it.
        raise InputError(f"{path} is truncated or damaged: {error}") from None


def _format_version(reader: Reader) -> int:
    if reader.attribute("format") != FORMAT:
        raise InputError("it is an HDF5 file, but not a result of whitneycell")
    version = reader.attribute("format_version")
    if not isinstance(version, int) or version < 1:
        raise ValueError(f"its format version is {shown(version)}")
    if version > FORMAT_VERSION:
        raise InputError(
            f"it has format version {version}, and whitneycell {__version__} reads up to version "
            f"{FORMAT_VERSION}. Install a newer whitneycell"
        )
    return version


def _result(reader: Reader, version: int) -> AnyResult:
    name: Any = reader.attribute("kind")
    if name not in KINDS:
        raise InputError(f"whitneycell {__version__} knows no result of the kind {shown(name)}")
    kind, settings = KINDS[name], Settings(**json.loads(reader.text("settings")))
    details = _details_of_version_1(reader, settings) if version == 1 else json.loads(reader.text("details"))
    wavelength = _wavelength(reader) if name != "static" or details["has_wavelength"] else None
    cell_data = _unpacked(reader, "cell")
    held: dict[str, Any] = {
        "cell": cell_from_data(cell_data),
        "cell_data": cell_data,
        "wavelength": wavelength,
        "settings": settings,
        "mesh": _mesh_report(json.loads(reader.text("mesh"))),
        "warnings": texts(json.loads(reader.text("warnings"))),
        "version": typed(reader.attribute("package_version"), str),
        **{key: decode(details[key]) for key, decode in kind.details.items() if key in details},
        **dict.fromkeys(kind.optional),
    }
    layouts = kind.arrays | {key: kind.optional[key] for key in texts(details["arrays"])}
    held |= _arrays(reader, layouts, np.shape(held["wavelength"]))
    if name == "slab":
        checked_angles(held["theta"])
        half_spaces = _unpacked(reader, "half_spaces")
        held |= {side: medium_from_data(half_spaces[side]) for side in ("before", "after")}
    SweptQuantity(held["wavelength"], held["cell"].unit, held.get("swept_unit"))  # refuses a false unit
    return from_contents(kind.result, held)


def _wavelength(reader: Reader) -> Any:
    wavelength = reader.array("wavelength", "f")
    is_sweep = wavelength.ndim <= 1 and 0 < wavelength.size <= MAX_SWEEP_POINTS
    if not is_sweep or not (np.isfinite(wavelength) & (wavelength > 0)).all():
        raise ValueError(f"its wavelengths are {shown(wavelength)}")
    return wavelength[()]


def _details_of_version_1(reader: Reader, settings: Settings) -> Any:
    """Then the family was always the one asked for, and nothing was noted of the model or of the sweep."""
    has_face_response = typed(reader.attribute("has_face_response"), int)
    return {"modes": settings.modes, "arrays": ["face_response"] if has_face_response else []}


def _packed(name: str, data: Any) -> dict[str, str | Array]:
    text, arrays = pack(data)
    return {name: text, **{f"{name}_array_{number}": array for number, array in enumerate(arrays)}}


def _unpacked(reader: Reader, name: str) -> Any:
    return unpack(reader.text(name), lambda number: reader.array(f"{name}_array_{number:d}"))


def _arrays(reader: Reader, layouts: dict[str, Layout], sweep: tuple[int, ...]) -> dict[str, Any]:
    """The first array in which a named length stands fixes it."""
    arrays, lengths = {}, {SWEEP: sweep}
    for name, (kinds, shape) in layouts.items():
        array = reader.array(name, kinds)
        expected: tuple[int, ...] = ()
        for length in shape:
            if isinstance(length, int):
                expected += (length,)
            elif length == DIRECTIONS and array.ndim < len(shape):
                expected += lengths.setdefault(length, ())
            else:
                expected += lengths.setdefault(length, (max([1, *array.shape[len(expected) :][:1]]),))
        if array.shape != expected:
            raise ValueError(f"{name!r} has the shape {array.shape}, and should have {expected}")
        arrays[name] = array[()]
    return arrays


def _mesh_data(mesh: MeshReport) -> Any:
    volumes = [{key: getattr(volume, key) for key in _VOLUME} for volume in mesh.volumes]
    return {key: getattr(mesh, key) for key in _MESH_COUNTS} | {"volumes": volumes}


def _mesh_report(data: Any) -> MeshReport:
    volumes = tuple(
        InclusionVolume(typed(volume["name"], str), float(volume["meshed"]), float(volume["exact"]))
        for volume in data["volumes"]
    )
    tetrahedra, unknowns, order = (typed(data[name], int) for name in _MESH_COUNTS)
    return MeshReport(tetrahedra, unknowns, order, volumes)
