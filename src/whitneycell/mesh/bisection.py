"""Local refinement by halving edges. It keeps the mesh conforming, periodic and mirrored, and its shape."""

from dataclasses import replace

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.mesh.cell_mesh import TETRAHEDRON_EDGES, TETRAHEDRON_FACETS, CellMesh
from whitneycell.mesh.indexing import find_rows
from whitneycell.mesh.numbering import NODE_BETWEEN, periodic_edges, reordered_nodes
from whitneycell.mesh.reflection import image_leaders

_OPPOSITE_FACETS = TETRAHEDRON_FACETS[::-1]
# For each edge, the vertices reordered to start with it.
_EDGE_FIRST = np.array([[*edge, *np.setdiff1d(range(4), edge)] for edge in TETRAHEDRON_EDGES])


def refined(mesh: CellMesh, marked: Array, keep_shapes: bool = True) -> CellMesh:
    """Halve every edge of the marked elements, and what that forces on their neighbours.

    A mask (elements, 6) marks single edges instead. Without `keep_shapes` nothing is forced, and elements
    may grow long.
    """
    ranks, regions = _ranks(mesh, marked, keep_shapes), mesh.regions
    nodes = mesh.points[mesh.tetrahedra]
    # For each facet of each element, the row of `mesh.sheets` that it is part of, or -1.
    origins = find_rows(mesh.sheets, mesh.tetrahedra[:, _OPPOSITE_FACETS].reshape(-1, 3)).reshape(-1, 4)

    # All elements halve their edges in one global order, so that neighbours cut a common facet alike.
    while (splits := ranks.any(axis=1)).any():
        parts = [(nodes[~splits], ranks[~splits], origins[~splits], regions[~splits])]
        for ends in ([0, 1, 2, 3], [1, 0, 2, 3]):
            corners = _EDGE_FIRST[ranks[splits, 4:].argmax(axis=1)][:, ends]
            order = reordered_nodes(corners)
            half_ranks = np.take_along_axis(ranks[splits], order, axis=1)
            half_ranks[:, NODE_BETWEEN[1]] = 0
            half_origins = np.take_along_axis(origins[splits], corners, axis=1)
            half_origins[:, 0] = -1  # the cut
            half = _first_half(np.take_along_axis(nodes[splits], order[..., None], axis=1))
            parts.append((half, half_ranks, half_origins, regions[splits]))
        nodes, ranks, origins, regions = map(np.concatenate, zip(*parts, strict=True))

    points, numbers = np.unique(nodes.reshape(-1, 3), axis=0, return_inverse=True)
    tetrahedra = numbers.reshape(-1, 10)
    facets = np.sort(tetrahedra[:, _OPPOSITE_FACETS][origins >= 0], axis=1)
    sheets, first = np.unique(facets, axis=0, return_index=True)
    mesh = mesh.with_sheets(sheets, origins[origins >= 0][first])
    return replace(mesh, points=points, tetrahedra=tetrahedra, regions=regions)


def _ranks(mesh: CellMesh, marked: Array, keep_shapes: bool) -> Array:
    """(elements, 10): at the middle of each edge to be halved its rank by length, elsewhere 0."""
    edges = periodic_edges(mesh)
    if mesh.mirrors:  # an edge shares its number, and so its mark and its rank, with its images
        images = image_leaders(mesh)[0][mesh.tetrahedra[:, 4:]]
        edges = np.unique(images, return_inverse=True)[1].reshape(-1, 6)
    ends = mesh.points[mesh.tetrahedra[:, TETRAHEDRON_EDGES]]
    lengths = np.zeros(edges.max() + 1)
    lengths[edges] = np.linalg.norm(ends[:, :, 1] - ends[:, :, 0], axis=2)
    ranks = (np.argsort(np.argsort(lengths)) + 1)[edges]
    longest = np.take_along_axis(edges, ranks.argmax(axis=1)[:, None], axis=1)[:, 0]

    halved = np.zeros(len(lengths), bool)
    halved[edges[marked]] = True
    # An element that is cut at all is cut across its longest edge first, or its shape would decay.
    while keep_shapes and not halved[forced := longest[halved[edges].any(axis=1)]].all():
        halved[forced] = True
    return np.pad(ranks * halved[edges], ((0, 0), (4, 0)))


def _first_half(nodes: Array) -> Array:
    """The half at vertex 0 of elements cut at the middle of edge (0, 1).

    Offsets from that middle keep equal coordinates equal to the last bit, on faces and their partners.
    """
    middle = nodes[:, NODE_BETWEEN[0, 1]]
    offsets = nodes - middle[:, None]
    half = nodes.copy()
    half[:, 1] = middle
    half[:, NODE_BETWEEN[0, 1]] = middle + (3 * offsets[:, 0] - offsets[:, 1]) / 8
    for other in (2, 3):
        across = offsets[:, NODE_BETWEEN[0, other]] + offsets[:, NODE_BETWEEN[1, other]]
        half[:, NODE_BETWEEN[1, other]] = middle + (across / 2 - (offsets[:, 0] + offsets[:, 1]) / 8)
    return half
