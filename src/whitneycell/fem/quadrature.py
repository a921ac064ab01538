"""Quadrature on the reference simplex.

scikit-fem's tetrahedral rules fall one degree short from order 5 on, and some have negative
weights. Collapsed Gauss–Jacobi rules have neither fault, at any degree.
"""

from functools import cache

import numpy as np

from whitneycell.base.arrays import Array

REFERENCE_VERTICES = np.vstack([np.zeros(3), np.eye(3)])


@cache
def simplex_rule(dimension: int, degree: int) -> tuple[Array, Array]:
    """Points (dimension, n) and positive weights (n,), exact for polynomials up to `degree`."""
    points, weights = np.zeros((0, 1)), np.ones(1)
    for power in range(dimension):
        nodes, node_weights = _gauss_jacobi(degree // 2 + 1, power)
        height = (nodes + 1) / 2
        shrunk = np.kron(points, 1 - height)
        points = np.vstack([shrunk, np.tile(height, len(weights))])
        weights = np.kron(weights, node_weights / 2 ** (power + 1))
    return points, weights


def _gauss_jacobi(count: int, power: int) -> tuple[Array, Array]:
    """For the weight (1 − x)^power, by Golub and Welsch. SciPy's takes as long to import as a small solve."""
    n = np.arange(count)
    sums = 2 * n + power
    diagonal = -(power**2) / np.maximum(sums * (sums + 2), 1)
    beside = 2 * n[1:] * (n[1:] + power) / (sums[1:] * np.sqrt(sums[1:] ** 2 - 1))
    nodes, vectors = np.linalg.eigh(np.diag(diagonal) + np.diag(beside, -1))
    return nodes, vectors[0] ** 2 * 2 ** (power + 1) / (power + 1)


def entity_rule(vertices: Array, degree: int) -> tuple[Array, Array, Array]:
    """A rule on an edge or facet of the reference tetrahedron: points (3, n), weights and tangents."""
    corners = REFERENCE_VERTICES[vertices]
    tangents = corners[1:] - corners[0]
    local, weights = simplex_rule(len(tangents), degree)
    return corners[0][:, None] + tangents.T @ local, weights, tangents
