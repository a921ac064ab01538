"""A mesh of one cell, as plain arrays."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from whitneycell.base.arrays import Array

# The vertices between which nodes 4 to 9 of a tetrahedron lie. VTK and scikit-fem use this order.
TETRAHEDRON_EDGES = np.array([[0, 1], [1, 2], [0, 2], [0, 3], [1, 3], [2, 3]])
OPPOSITE_EDGES = [5, 3, 4, 1, 2, 0]
TETRAHEDRON_FACETS = np.array([[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]])
NO_OWNER = -1  # of a sheet in a mesh that was built without tags: a perfect conductor


@dataclass(frozen=True)
class InclusionVolume:
    """The volume that one inclusion fills in the cell, in the cell's unit cubed."""

    name: str
    meshed: float
    exact: float


@dataclass(frozen=True, eq=False)
class CellMesh:
    """Ten-node tetrahedra that fill a box centred on the origin, scaled to order one.

    Nodes on the box's faces lie exactly at ``±size / 2``. Where the mesh is periodic, partner nodes
    agree to the last bit in their other two coordinates. No Jacobian changes sign inside an element;
    the vertices of an element may come in any order.
    """

    size: Array  # (3,) sides of the box
    scale: float  # the length, in the cell's unit, of 1 here: the cell's longest side
    points: Array  # (nodes, 3)
    tetrahedra: Array  # (elements, 10)
    regions: Array  # (elements,) index into the cell's materials; solid conductors are meshed too
    # (facets, 3) vertices of the facets that are conducting sheets; one in a face is listed on both sides
    sheets: Array = field(default_factory=lambda: np.zeros((0, 3), int))
    volumes: tuple[InclusionVolume, ...] = ()
    absent: tuple[str, ...] = ()  # the names of the inclusions that are nowhere in the mesh
    mismatch: str | None = None  # which faces do not pair, and where; None for a periodic mesh
    # (facets,) for each sheet facet, the index into the cell's materials of what drew it. Where several did,
    # here or in the opposite face, it is the last.
    sheet_owners: Array = field(default_factory=lambda: np.zeros(0, int))
    # (facets,) whether it is there only as the periodic image of one that was drawn in the opposite face
    sheet_is_image: Array = field(default_factory=lambda: np.zeros(0, bool))
    notes: tuple[str, ...] = ()  # sentences on what was done to the model, for the result
    doubts: tuple[str, ...] = ()  # the texts of warnings about what the mesh may lack
    # The share of the inclusions' volume between their meshed and true surfaces. In a cusp it counts more.
    misplaced: float = 0.0
    lattice: str = "rectangular"  # whose points the box holds; the elements round each may differ
    # The axes whose reversal takes every node to a node, to the last bit, and every element to one of the
    # same material. No element crosses such a plane, and no sheet lies in the faces parallel to it.
    mirrors: tuple[int, ...] = ()
    # For each axis, the first that it can change places with and leave the cell, if not its mesh, the same.
    twins: tuple[int, ...] = (0, 1, 2)

    def __post_init__(self) -> None:
        for name, default in (("sheet_owners", NO_OWNER), ("sheet_is_image", False)):
            tags, count = len(getattr(self, name)), len(self.sheets)
            if not (tags and count):
                object.__setattr__(self, name, np.full(count, default))
            elif tags != count:
                raise ValueError(f"{name} must have one item for each of the {count} sheets; got {tags}")

    def with_sheets(self, sheets: Array, origins: Array) -> "CellMesh":
        """The mesh with other sheet facets, each with the tags of the present row that `origins` gives."""
        owners, is_image = self.sheet_owners[origins], self.sheet_is_image[origins]
        return replace(self, sheets=sheets, sheet_owners=owners, sheet_is_image=is_image)

    @cached_property
    def periodic_numbers(self) -> Array:
        """(nodes,): a number that each node shares with the nodes exactly opposite it across the box."""
        wrapped = np.where(self.points == self.size / 2, -self.size / 2, self.points)
        return np.unique(wrapped, axis=0, return_inverse=True)[1].ravel()

    @cached_property
    def partners(self) -> Array:
        """(3, nodes): for each axis, the node on the minus face that one on the plus face is the image of.

        It is -1 for every other node, and for all nodes along an axis whose faces do not pair.
        """
        ends = np.tile(np.arange(len(self.points))[:, None], 2)
        ends[self.tetrahedra[:, 4:]] = self.tetrahedra[:, TETRAHEDRON_EDGES]
        on_plus, on_minus = self.points == self.size / 2, self.points == -self.size / 2
        keys = 8 * self.periodic_numbers + on_plus @ [1, 2, 4]
        node_with = np.full(keys.max() + 1, -1)
        node_with[keys] = np.arange(len(keys))
        partners = np.full((3, len(keys)), -1)
        for axis, row in enumerate(partners):
            plus = on_plus[:, axis]
            row[plus] = node_with[keys[plus] - 2**axis]
            is_whole = plus.sum() == on_minus[:, axis].sum() and np.all(row[plus] >= 0)
            # The two diagonals of a square have one middle, so the ends of the edges must pair as well.
            if not (is_whole and np.array_equal(np.sort(row[ends[plus]]), np.sort(ends[row[plus]]))):
                row[:] = -1
        return partners
