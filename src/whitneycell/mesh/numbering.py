"""Numbering a mesh so that neighbours, and opposite faces, agree without any bookkeeping."""

from dataclasses import replace

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.mesh.cell_mesh import TETRAHEDRON_EDGES, CellMesh
from whitneycell.mesh.indexing import components

# The node between two vertices of an element, or the vertex itself on the diagonal.
NODE_BETWEEN = np.diag(np.arange(4))
NODE_BETWEEN[*TETRAHEDRON_EDGES.T] = NODE_BETWEEN[*TETRAHEDRON_EDGES.T[::-1]] = np.arange(4, 10)


def reordered_nodes(corners: Array) -> Array:
    """The order (elements, 10) of the nodes when the vertices are taken in the order `corners`."""
    between = NODE_BETWEEN[corners[:, TETRAHEDRON_EDGES[:, 0]], corners[:, TETRAHEDRON_EDGES[:, 1]]]
    return np.hstack([corners, between])


def by_coordinates(mesh: CellMesh) -> CellMesh:
    """The same mesh with vertices first, sorted by x, y and z, and ascending within each element.

    Along a mirror's axis they go by their distance from it, so that an element's image is ordered alike.
    """
    places = np.where(np.isin(range(3), mesh.mirrors), np.abs(mesh.points), mesh.points)
    vertices, middles = np.unique(mesh.tetrahedra[:, :4]), np.unique(mesh.tetrahedra[:, 4:])
    old = np.concatenate([vertices[np.lexsort(places[vertices].T[::-1])], middles])
    new = np.zeros(len(mesh.points), int)
    new[old] = np.arange(len(old))
    tetrahedra = new[mesh.tetrahedra]
    tetrahedra = np.take_along_axis(
        tetrahedra, reordered_nodes(np.argsort(tetrahedra[:, :4], axis=1)), axis=1
    )
    return replace(mesh, points=mesh.points[old], tetrahedra=tetrahedra, sheets=np.sort(new[mesh.sheets], 1))


def periodic_edges(mesh: CellMesh) -> Array:
    """(elements, 6): a number for each edge, which it shares with its images in the opposite faces."""
    return np.asarray(mesh.periodic_numbers[mesh.tetrahedra[:, 4:]])


def classes(count: int, first: Array, second: Array) -> Array:
    """Number `count` items so that each pair (first[n], second[n]) shares its number."""
    return np.unique(components(count, first.ravel(), second.ravel()), return_inverse=True)[1]
