"""Middle nodes moved towards a conductor's edges, as is done at the tip of a crack.

With the node a quarter of the way along, an element's polynomials would become powers of the square
root of the distance, which is how the field behaves there. Going most of that way costs no unknowns.
"""

from dataclasses import replace

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.mesh import jacobian
from whitneycell.mesh.cell_mesh import TETRAHEDRON_EDGES, CellMesh
from whitneycell.mesh.reflection import image_leaders

# Where along its edge a node goes. One of an element that turns invalid takes the next place. At 0.25 the
# Jacobian would vanish. Beside a solid's edge the field is less singular than at a sheet's rim.
_FRACTIONS = np.array([0.255, 0.262, 0.27, 0.28, 0.29, 0.31, 0.34, 0.38, 0.43, 0.5])
_FIRST_FOR_SOLIDS = 2
LEAST_FRACTION = float(_FRACTIONS[0])
MARGIN = (4 * LEAST_FRACTION - 1) ** 3 / 4
_STRAIGHT = 1e-6  # the bulge of an edge, over its length
_MOST_STEPS = 100


def move_to_quarter_points(mesh: CellMesh, is_singular: Array, is_on_rim: Array) -> CellMesh:
    """The mesh with the nodes moved on the straight edges that have one singular end."""
    ends, middles = mesh.tetrahedra[:, TETRAHEDRON_EDGES].reshape(-1, 2), mesh.tetrahedra[:, 4:].ravel()
    marked, on_rim = is_singular[ends].astype(int), is_on_rim[ends]
    start, end = mesh.points[ends].transpose(1, 0, 2)
    bulges = np.linalg.norm(mesh.points[middles] - (start + end) / 2, axis=1)
    sense = (marked[:, 1] - marked[:, 0]) * (bulges < _STRAIGHT * np.linalg.norm(end - start, axis=1))
    moves = np.zeros_like(mesh.points)
    moves[middles] = sense[:, None] * (end - start)
    places = np.full(len(moves), len(_FRACTIONS) - 1)
    places[middles[sense != 0]] = np.where(on_rim.any(axis=1), 0, _FIRST_FOR_SOLIDS)[sense != 0]
    leaders, signs = image_leaders(mesh)
    moves, places = signs * moves[leaders], places[leaders]
    for _ in range(_MOST_STEPS):
        points = mesh.points + (0.5 - _FRACTIONS[places, None]) * moves
        invalid = ~jacobian.is_valid(points[mesh.tetrahedra], MARGIN)
        if not invalid.any():
            return replace(mesh, points=points)
        # Only the nodes of such an element that have gone farthest give way.
        nodes = mesh.tetrahedra[invalid]
        farthest = nodes[places[nodes] == places[nodes].min(axis=1, keepdims=True)]
        places = np.minimum(places + np.isin(leaders, leaders[farthest]), len(_FRACTIONS) - 1)
    return mesh
