"""All that Gmsh's process can be asked, and all that it can answer."""

import math
from dataclasses import dataclass, field
from typing import Generic, TypeVar

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.geometry.shapes.imported import Artwork, CadShape
from whitneycell.geometry.shapes.shape import Shape
from whitneycell.mesh.cell_mesh import CellMesh
from whitneycell.mesh.reflection import Mirror
from whitneycell.meshing.sizing import Sizing
from whitneycell.meshing.solids.lengths import rounded
from whitneycell.meshing.strategies import Strategy

Answer = TypeVar("Answer")
PROGRESS_FILE = "progress"  # in the working directory; its last byte is the percentage done


class Request(Generic[Answer]):
    """A task that ends in its own kind of answer, a `Failure` or a `Refusal`."""


@dataclass(frozen=True, eq=False)
class Failure:
    """Gmsh or OpenCASCADE gave up or crashed. Another strategy may succeed."""

    reason: str
    nudge: Array = field(default_factory=lambda: np.zeros(3))  # would part a surface from a face of the cell
    touching: tuple[int, ...] = ()  # the regions of two surfaces that are tangent, which no nudge mends
    is_final: bool = False  # whether no other strategy is worth trying
    seconds: float = 0.0  # of processor time


@dataclass(frozen=True)
class Refusal:
    """The message of an InputError. No strategy can help."""

    message: str


@dataclass(frozen=True, eq=False)
class Group:
    """Tetrahedra or triangles of a mesh file that go by a tag, a name or both."""

    dimension: int
    tag: int | None
    name: str
    nodes: Array  # (elements, 10 or 3, 3) coordinates

    @property
    def is_loose(self) -> bool:
        """Whether it is only what no group of the file holds."""
        return self.tag is None and self.name.startswith("volume ")

    def __str__(self) -> str:
        if self.tag is None:
            return repr(self.name) + " (in no group)" * self.is_loose
        return f"{self.name!r} (tag {self.tag})" if self.name else f"tag {self.tag}"


@dataclass(frozen=True, eq=False)
class MeshCell(Request[CellMesh]):
    """One attempt at a mesh. Region 0 is the host, and region n has shape n - 1."""

    size: tuple[float, ...]
    unit: str | None
    shapes: tuple[Shape, ...]
    names: tuple[str, ...]  # of each region
    kinds: tuple[int, ...]  # equal for regions of the same material
    conductors: tuple[bool, ...]
    perfect: tuple[bool, ...]  # those of the conductors that are PEC
    sizing: Sizing
    strategy: Strategy
    nudge: Array = field(default_factory=lambda: np.zeros(3))  # moves all shapes; over the longest side
    lattice: str = "rectangular"
    patience: float = math.inf  # seconds of processor time, beside those that a large mesh earns
    mirrors: tuple[Mirror, ...] = ()  # only the part on their plus side is meshed, and then reflected

    @property
    def box(self) -> Array:
        """The sides over the longest."""
        return rounded(np.array(self.size) / max(self.size))

    @property
    def metals(self) -> Array:
        """Whether each region conducts, or damps the shortest wave in it within a wavelength."""
        waves = np.array(self.sizing.wavenumbers or np.zeros(len(self.names)), complex)
        return np.asarray(np.array(self.conductors) | (waves.imag > abs(waves) / 2))


@dataclass(frozen=True)
class Tessellate(Request[tuple[Array, Array]]):
    """Cover the solids of a STEP or BREP file with triangles, in a cell whose longest side is `scale`."""

    shape: CadShape
    unit: str | None
    scale: float


@dataclass(frozen=True)
class CountBodies(Request[tuple[int, int]]):
    """Read a STEP or BREP file, only to count its solids and its loose surfaces."""

    shape: CadShape


@dataclass(frozen=True)
class ReadGds(Request[Artwork]):
    """Read one layer of a GDSII file, with all its references in place and its overlaps united."""

    content: bytes
    layer: int
    datatype: int | None
    structure: str | None
    height: float | None
    unit: str | None


@dataclass(frozen=True)
class ReadMesh(Request[tuple[Group, ...]]):
    """Read a mesh file. Several of the answer's groups may have the same labels."""

    format: str
    content: bytes = b""
    path: str = ""  # in place of the content, for a format that may keep its data in files beside it
    tags: str | None = None


@dataclass(frozen=True)
class ReadFacets(Request[Array]):
    """Read the (facets, 3, 3) corners of an OBJ or PLY file."""

    format: str
    content: bytes


@dataclass(frozen=True)
class ConvertIges(Request[bytes]):
    """Turn an IGES file into a STEP file."""

    content: bytes
