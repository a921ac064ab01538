"""The keys that each table of a cell file may have, and plain messages for those that break the rules.

Values that the library checks itself, such as a radius, are left to it, so that each rule is written once.
"""

import difflib
import functools
import inspect
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Annotated, Any, Literal, TypeAlias, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError, create_model

from whitneycell.base.checks import shown
from whitneycell.base.errors import InputError
from whitneycell.base.limits import MAX_INCLUSIONS, MAX_SHAPE_PARTS, MAX_SWEEP_POINTS
from whitneycell.base.settings import Accuracy, Keywords, Modes, SolverName, Sweep, Symmetry

# A table as TOML gives it, not yet checked.
RawTable: TypeAlias = dict[str, Any]


class UnknownKeyError(InputError):
    """A key that its table cannot have, whatever the value."""


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False, defer_build=True)


class FileTable(Table):
    cell: RawTable
    inclusion: Annotated[list[RawTable], Field(max_length=MAX_INCLUSIONS)] = []
    solve: RawTable = {}
    study: RawTable = {}
    slab: RawTable | None = None
    bands: RawTable | None = None
    fit: RawTable | None = None


class CellTable(Table):
    size: Any
    unit: str | None = None
    host: Any = 1.0
    lattice: str = "rectangular"


class MeshTable(Table):
    mesh: str
    materials: RawTable
    unit: str | None = None
    tags: str | None = None


class ShapeTable(Table):
    shape: str
    transform: Annotated[list[RawTable], Field(max_length=MAX_SHAPE_PARTS)] = []


class BooleanTable(ShapeTable):
    parts: Annotated[list[RawTable], Field(max_length=MAX_SHAPE_PARTS)]


class ShapeFileTable(ShapeTable):
    path: str
    unit: str | None = None
    scale: float = 1.0
    bodies: str = "both"


class ScanTable(ShapeTable):
    path: str
    label: Any = None
    size: Any = None


class LayoutTable(ShapeTable):
    path: str
    layer: int
    height: Any = 0.0
    datatype: int | None = None
    structure: str | None = None
    unit: str | None = None


class InclusionKeys(Table):
    material: Any
    name: str | None = None


class TransformTable(Table):
    translate: Any = None
    rotate: Any = None
    degrees: float | None = None
    mirror: Any = None


class ModelTable(Table):
    model: str = "material"


class MaterialFileTable(Table):
    path: str
    columns: list[str] | None = None


class NamedMaterialTable(Table):
    name: str
    source: str | None = None


class RangeTable(Table):
    start: Any
    stop: Any
    points: Annotated[int, Field(ge=1, le=MAX_SWEEP_POINTS)]
    spacing: Literal["linear", "log"] = "linear"


class SolveTable(Table):
    """A key that is left out takes the default of `homogenize`."""

    wavelength: Any = None
    frequency: Any = None
    modes: Modes | None = None
    accuracy: Accuracy | None = None
    order: Annotated[int, Field(ge=1, le=3)] | None = None
    mesh_size: Any = None
    tolerance: Annotated[float, Field(gt=0, lt=1)] | None = None
    sweep: Sweep | None = None
    solver: SolverName | None = None
    symmetry: Symmetry | None = None


class JobTable(Table):
    """A key that is left out takes the default of the job's function."""

    axis: Any = None


class SlabTable(JobTable):
    layers: Any = None
    theta: Any = None
    phi: Any = None
    before: Any = None
    after: Any = None


class BandsTable(JobTable):
    across: Any = None


class FitTable(JobTable):
    max_angle: Any = None


class LineTable(Table):
    start: Any
    stop: Any
    points: Annotated[int, Field(ge=2, le=MAX_SWEEP_POINTS)]


_Model = TypeVar("_Model", bound=Table)
_Choice = TypeVar("_Choice")


@functools.cache
def table_of(kind: type, *bases: type[Table]) -> Any:
    """The table that holds the arguments of a class, beside the keys of `bases`."""
    fields: Keywords = {
        name: (Any, ... if parameter.default is parameter.empty else parameter.default)
        for name, parameter in inspect.signature(kind).parameters.items()
    }
    return create_model(kind.__name__, __base__=bases, **fields)


def arguments(table: Table, kind: type) -> Keywords:
    """The arguments of a class that were written in its table."""
    names = inspect.signature(kind).parameters
    return {name: getattr(table, name) for name in names if name in table.model_fields_set}


def validated(model: type[_Model], table: Any, where: str) -> _Model:
    """Check one table, which lies at the path `where`."""
    try:
        return model.model_validate(table)
    except ValidationError as error:
        # A misspelt key is also a missing one, and the spelling is the more useful report.
        fault = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
    path = ".".join(str(step) for step in (where, *fault["loc"]) if step != "")
    value = shown(fault["input"])
    if fault["type"] == "extra_forbidden":
        hint = suggestion(str(fault["loc"][-1]), model.model_fields)
        raise UnknownKeyError(f"unknown key {path} = {value}{hint}")
    if fault["type"] == "missing":
        raise InputError(f"{path} is missing")
    if fault["type"] == "too_long":
        limit, count = fault["ctx"]["max_length"], len(fault["input"])
        raise InputError(f"{path} may have at most {limit} entries; got {count}")
    if fault["type"] == "list_type" and isinstance(fault["input"], dict):
        header = re.sub(r"\.[0-9]+", "", path)
        raise InputError(f"{path} must be a list: write [[{header}]], or put [ ] round it; got {value}")
    rule = fault["msg"].replace("Input should", "must").replace("valid dictionary", "table")
    raise InputError(f"{path} {rule.replace('valid ', '')}; got {value}")


def chosen(name: object, choices: Mapping[str, _Choice], where: str) -> _Choice:
    """Look up the name of a shape or a model, forgiving letter case and word separators."""
    for known, choice in choices.items():
        if isinstance(name, str) and re.sub(r"[\s_-]", "", name.casefold()) == known.replace("_", ""):
            return choice
    problem = "is missing" if name is None else f"= {shown(name)} is unknown"
    raise InputError(f"{where} {problem}{suggestion(name if isinstance(name, str) else '', choices)}")


def suggestion(word: str, choices: Iterable[str]) -> str:
    """The end of a message about an unknown word: the nearest known one, or else all of them."""
    choices = list(choices)
    close = difflib.get_close_matches(word[:100].casefold(), choices, n=1)
    return f"; did you mean {close[0]!r}?" if close else f"; the choices are {', '.join(choices) or 'none'}"


@contextmanager
def at(where: object) -> Iterator[None]:
    """Put the place in the file before the library's own message."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{where}: {error}") from None
