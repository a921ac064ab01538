"""Which elements of a mirrored mesh are each other's images."""

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.mesh.cell_mesh import CellMesh
from whitneycell.mesh.indexing import find_rows


def element_images(mesh: CellMesh, axis: int) -> Array:
    """(elements,). After `by_coordinates`, an element and its image list their nodes in the same order."""
    flipped = mesh.points * np.where(np.arange(3) == axis, -1, 1)
    images = np.zeros(len(flipped), int)
    images[np.lexsort(flipped.T)] = np.lexsort(mesh.points.T)
    if not np.array_equal(mesh.points[images], flipped):
        raise ValueError(f"the mesh is not its own mirror image along {'xyz'[axis]}")
    return find_rows(mesh.tetrahedra[:, :4], images[mesh.tetrahedra[:, :4]])


def is_beyond(mesh: CellMesh, axis: int) -> Array:
    """(elements,): whether each lies on the minus side of the plane through the centre."""
    return np.asarray(mesh.points[mesh.tetrahedra[:, :4], axis].sum(axis=1) < 0)


def is_original(mesh: CellMesh) -> Array:
    """(elements,): whether each belongs to the one part of which all others are images."""
    return np.asarray(np.all(mesh.points[mesh.tetrahedra[:, :4]].sum(axis=1)[:, mesh.mirrors] > 0, axis=1))
