"""Which of the model's surfaces matter, what lies on either side, and which are periodic partners."""

from collections import defaultdict
from dataclasses import dataclass, field, replace

import gmsh
import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.base.axes import LETTERS
from whitneycell.mesh.cell_mesh import CellMesh
from whitneycell.mesh.indexing import components
from whitneycell.meshing.kernel.plan import AttemptError, Plan
from whitneycell.meshing.kernel.rooms.arcs import Copy, faces_of
from whitneycell.meshing.kernel.rooms.partition import Claim, Owners
from whitneycell.meshing.kernel.solids.bodies import bounds, occ


@dataclass
class Surface:
    """A surface that the mesh must follow."""

    curves: list[int]  # round it and within it
    rooms: list[int]  # on its sides: one at a face of the cell, else two, which a sheet may have alike
    regions: tuple[int, int]  # on its sides, across the cell's face if need be
    claims: set[Claim]  # of the inclusions that make it a sheet
    area: float
    wall: int | None = None  # the axis of the cell's face that it lies in
    source: int | None = None  # for a surface in a high face: the surface in the low face that it copies
    is_image: bool = False  # whether it is a sheet only because of one drawn in the opposite face
    is_cut: bool = False  # whether it lies in a mirror and is no sheet, so that the whole cell lacks it

    @property
    def sheets(self) -> set[int]:
        """The inclusions that make it a sheet."""
        return {claim.region for claim in self.claims}


@dataclass
class Room:
    """Volumes of one region that no surface of the mesh divides."""

    region: int
    volume: float = 0.0
    surfaces: list[int] = field(default_factory=list)
    bounds: list[Array] = field(default_factory=list)  # corners of the boxes round its volumes


@dataclass
class Layout:
    """The model as the mesher needs it. Surfaces and rooms go by their tags."""

    surfaces: dict[int, Surface]
    rooms: dict[int, Room]
    arcs: list[list[Copy]]
    neighbours: dict[int, list[int]]  # for each curve, the surfaces that meet there

    @property
    def sheets(self) -> list[int]:
        """The surfaces that are sheets."""
        return [tag for tag, surface in self.surfaces.items() if surface.claims]

    def tag_sheets(self, mesh: CellMesh, surfaces: Array) -> CellMesh:
        """The mesh with the tags of its sheet facets, given the surface that each lies on."""
        own = [self.surfaces[tag] for tag in surfaces.tolist()]
        return replace(
            mesh,
            sheet_owners=np.array([max(surface.sheets) for surface in own], int),
            sheet_is_image=np.array([surface.is_image for surface in own], bool),
        )


def lay_out(owners: Owners, arcs: list[list[Copy]], plan: Plan) -> Layout:
    """Survey the partitioned model."""
    sides = _sides(owners)
    curves = {tag: _curves(tag) for tag in sides}
    walls = _walls([tag for tag in sides if len(sides[tag]) == 1], curves, arcs, plan)
    surfaces: dict[int, Surface] = {}
    regions = {tag: {claim.region for claim in owners[3, tag]} for _, tag in gmsh.model.getEntities(3)}
    hidden = []
    for tag, volumes in sides.items():
        across = volumes + sides[walls[tag][2]] if tag in walls else volumes
        first, second = (regions[volume] for volume in across)
        for mirror in plan.mirrors:
            if walls.get(tag, ())[::2] == (mirror.axis, tag):
                second = {mirror.regions[region] for region in first}
        # A later solid removes the part of a sheet that is inside it, but not a part on its surface.
        claims = {claim for claim in owners.get((2, tag), ()) if claim.region >= max(first & second)}
        if tag in walls or claims or max(first) != max(second):
            surfaces[tag] = Surface(
                curves[tag], volumes, (max(first), max(second)), claims, occ.getMass(2, tag)
            )
        else:
            hidden.append(volumes)
    for tag, (axis, side, partner) in walls.items():
        surfaces[tag].wall, surfaces[tag].source = axis, partner if side > 0 and partner != tag else None
        surfaces[tag].claims |= surfaces[partner].claims
    for tag, surface in surfaces.items():
        surface.is_image = bool(surface.claims) and all(
            _lies_opposite(tag, claim) for claim in surface.claims
        )

    tags = list(regions)
    room_of = components(max(tags) + 1, *np.array(hidden, int).reshape(-1, 2).T).tolist()
    rooms = {room_of[tag]: Room(max(regions[tag])) for tag in tags}
    for tag in tags:
        rooms[room_of[tag]].volume += occ.getMass(3, tag)
        rooms[room_of[tag]].bounds += list(bounds((3, tag)))
    for tag, (axis, side, partner) in walls.items():
        if partner == tag and side < 0:  # the room goes on beyond the mirror
            surfaces[tag].is_cut = not surfaces[tag].claims
            room = rooms[room_of[sides[tag][0]]]
            room.bounds.append(np.max(room.bounds, axis=0) * np.where(np.arange(3) == axis, -1, 1))
    neighbours = defaultdict(list)
    for tag, surface in surfaces.items():
        surface.rooms = [room_of[volume] for volume in surface.rooms]
        for number in set(surface.rooms):
            rooms[number].surfaces.append(tag)
        for curve in surface.curves:
            neighbours[curve].append(tag)
    return Layout(
        surfaces, rooms, [family for family in arcs if family[0].arc.curve in neighbours], neighbours
    )


def _lies_opposite(surface: int, claim: Claim) -> bool:
    """Whether a sheet is across the cell from the face that it was drawn in."""
    if claim.face is None:
        return False
    axis, side = claim.face
    return bool(side * bounds((2, surface))[:, axis].mean() < 0)


def _sides(owners: Owners) -> dict[int, list[int]]:
    """For each surface, the volume on each of its sides."""
    sides: dict[int, list[int]] = defaultdict(list)
    for _, volume in gmsh.model.getEntities(3):
        inner = {tag for dimension, tag in gmsh.model.mesh.getEmbedded(3, volume) if dimension == 2}
        for tag in inner:
            sides[tag] += [volume, volume]
        for tag in set(gmsh.model.getAdjacencies(3, volume)[1].tolist()) - inner:
            sides[tag].append(volume)
    lost = any(dimension == 2 and tag not in sides for dimension, tag in owners)
    if lost or any(len(volumes) > 2 for volumes in sides.values()):
        raise AttemptError("OpenCASCADE left a surface that does not fit the volumes round it")
    return dict(sorted(sides.items()))


def _curves(surface: int) -> list[int]:
    inner = [tag for dimension, tag in gmsh.model.mesh.getEmbedded(2, surface) if dimension == 1]
    return sorted({*gmsh.model.getAdjacencies(2, surface)[1].tolist(), *inner})


def _walls(
    outer: list[int], curves: dict[int, list[int]], arcs: list[list[Copy]], plan: Plan
) -> dict[int, tuple[int, int, int]]:
    """For each outer surface: the axis and the side of its face, and its partner on the other side.

    One in a mirror, or parallel to one, is its own partner.
    """
    copies = defaultdict(list)
    for number, family in enumerate(arcs):
        for copy in family:
            copies[copy.arc.curve].append((number, copy))
    alike, walls = defaultdict(list), {}
    for tag in outer:
        outline = [item for curve in curves[tag] for item in copies[curve]]
        faces = faces_of(np.vstack([copy.arc.points for _, copy in outline]), plan)
        if np.count_nonzero(faces) != 1:
            raise AttemptError("OpenCASCADE left a gap between two volumes")
        axis = int(abs(faces).argmax())
        if axis in plan.halved:
            walls[tag] = axis, int(faces[axis]), tag
            continue
        key = frozenset((number, copy.steps[axis - 1], copy.steps[axis - 2]) for number, copy in outline)
        alike[axis, key].append((int(faces[axis]), tag))
    for (axis, _), group in alike.items():
        if sorted(side for side, _ in group) != [-1, 1]:
            raise AttemptError(f"the cell's two faces across {LETTERS[axis]} are cut differently")
        (_, low), (_, high) = sorted(group)
        walls[low], walls[high] = (axis, -1, high), (axis, 1, low)
    return walls
