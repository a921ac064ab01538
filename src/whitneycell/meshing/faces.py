"""Putting a mesh's outer nodes exactly on the cell's faces, and pairing opposite faces."""

from dataclasses import replace

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.base.axes import LETTERS
from whitneycell.mesh.cell_mesh import CellMesh
from whitneycell.mesh.indexing import components, find_points, find_rows
from whitneycell.mesh.sheets import add_sheet_images
from whitneycell.mesh.topology import TRIANGLE_EDGES, outer_facets
from whitneycell.meshing.solids.extents import plus_part

# Meshers place the middle nodes of opposite edges independently. This much of the edge is forgiven.
_MIDDLE_TOLERANCE = 0.02


class OpenMeshError(Exception):
    """An outer facet lies on none of the cell's faces."""

    def __init__(self, point: Array) -> None:
        self.point = point


def place(point: Array, scale: float) -> str:
    """A point of the scaled cell, for a message, in the cell's unit."""
    return "({:.4g}, {:.4g}, {:.4g})".format(*(point.round(6) + 0.0) * scale)


def pair_faces(mesh: CellMesh, tolerance: float, halved: tuple[int, ...] = ()) -> CellMesh:
    """The mesh with exact faces and exact partners, or with a ``mismatch`` where there are none.

    Along the `halved` axes it starts at zero, and needs no partners.
    """
    points, part = mesh.points.copy(), plus_part(mesh.size, halved)
    ends = np.column_stack([part.center - part.half, part.center + part.half])
    outer = outer_facets(mesh.tetrahedra)
    on_faces = [
        [np.all(abs(points[outer, axis] - end) <= tolerance, axis=1) for end in ends[axis]]
        for axis in range(3)
    ]
    stray = ~np.any(on_faces, axis=(0, 1))
    if stray.any():
        raise OpenMeshError(points[outer[stray][0, :3]].mean(axis=0))
    for axis, (low, high) in enumerate(on_faces):
        points[outer[low], axis], points[outer[high], axis] = ends[axis]

    mismatches, links = [], []
    for axis, (low, high) in enumerate(on_faces):
        if axis in halved:
            continue
        shift = np.eye(3)[axis] * mesh.size
        partners, unpaired = _partners(points, outer[low], outer[high], shift, tolerance)
        if unpaired is None:
            (nodes,) = np.nonzero(partners >= 0)
            links.append((axis, nodes, partners[nodes]))
        else:
            letter = LETTERS[axis]
            mismatches.append(
                f"the faces -{letter} and +{letter} are meshed differently "
                f"near {place(unpaired, mesh.scale)} from the cell's centre"
            )
    for coordinate in range(3):
        across = [(nodes, others) for axis, nodes, others in links if axis != coordinate]
        if across:
            points[:, coordinate] = points[components(len(points), *np.hstack(across)), coordinate]
    return add_sheet_images(replace(mesh, points=points, mismatch="; ".join(mismatches) or None))


def _partners(
    points: Array, low: Array, high: Array, shift: Array, tolerance: float
) -> tuple[Array, Array | None]:
    """For each node of the high face its partner on the low one, and a place where that fails, if any."""
    partners = np.full(len(points), -1)
    low_vertices, high_vertices = np.unique(low[:, :3]), np.unique(high[:, :3])
    if not (len(low) and len(high)):
        return partners, shift / 2
    found = find_points(points[low_vertices], points[high_vertices] - shift, tolerance)
    partners[high_vertices] = np.where(found < 0, -1, low_vertices[found])
    for own, other, facets in (
        (partners[high[:, :3]], low[:, :3], high),
        (low[:, :3], partners[high[:, :3]], low),
    ):
        lonely = find_rows(other, own) < 0
        if lonely.any():
            return partners, points[facets[lonely][0, :3]].mean(axis=0)
    edges, middles = high[:, TRIANGLE_EDGES].reshape(-1, 2), high[:, 3:].ravel()
    partners[middles] = low[:, 3:].ravel()[find_rows(low[:, TRIANGLE_EDGES].reshape(-1, 2), partners[edges])]
    lengths = np.linalg.norm(points[edges[:, 0]] - points[edges[:, 1]], axis=1)
    errors = np.linalg.norm(points[middles] - shift - points[partners[middles]], axis=1)
    apart = errors > tolerance + _MIDDLE_TOLERANCE * lengths
    return partners, points[middles[apart][0]] if apart.any() else None
