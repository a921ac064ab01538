"""Nédélec's own interpolation, which keeps a field without curl free of it."""

from collections.abc import Callable
from itertools import product

import numpy as np
from scipy import linalg

from whitneycell.base.arrays import Array
from whitneycell.fem.evaluation import placed
from whitneycell.fem.quadrature import entity_rule, simplex_rule
from whitneycell.fem.space import Space
from whitneycell.mesh.cell_mesh import TETRAHEDRON_EDGES, TETRAHEDRON_FACETS
from whitneycell.mesh.images import is_original
from whitneycell.mesh.indexing import chunks


def interpolate(space: Space, functions: Callable[[Array], Array], signs: Array) -> Array:
    """Coefficients (dofs, n) of `functions`, which maps points (3, ...) to values (n, 3, ...).

    `signs` (n, 3) are theirs in each mirror that the mesh has.
    """
    points, moments = _moments(space.order)
    values, _ = space.element.tabulate(points)
    to_coefficients = np.linalg.solve(moments @ values.swapaxes(1, 2).reshape(len(values), -1).T, moments)
    to_coefficients = to_coefficients.reshape(len(values), -1, 3).T.reshape(-1, len(values))
    coefficients, originals = (
        np.zeros((space.count, len(signs))),
        np.flatnonzero(is_original(space.cell_mesh)),
    )
    for elements in (originals[part] for part in chunks(len(originals), 3 * len(signs) * points.size)):
        positions, jacobians = placed(space.nodes[elements], points[:, None])
        physical, jacobians = functions(positions.transpose(2, 0, 1)), jacobians.transpose(2, 0, 3, 1).copy()
        pulled_back = sum(physical[:, axis, :, None] * jacobians[axis] for axis in range(3))
        local = np.reshape(pulled_back, (-1, len(to_coefficients))) @ to_coefficients
        coefficients[space.element_dofs[elements].ravel()] = local.reshape(len(signs), -1).T
    for axis in space.cell_mesh.mirrors:
        own, images = space.mirror_pairs(axis)[0]
        coefficients[images] = coefficients[own] * np.where(
            (own == images)[:, None], signs[:, axis] > 0, signs[:, axis]
        )
    return coefficients


def _moments(order: int) -> tuple[Array, Array]:
    """Points (3, n), and the tangential moments on edges, facets and the interior as rows over (n, 3)."""
    points, blocks = [], []
    for vertices in (*TETRAHEDRON_EDGES, *TETRAHEDRON_FACETS, np.arange(4)):
        dimension = len(vertices) - 1
        powers = [p for p in product(range(order), repeat=dimension) if sum(p) <= order - dimension]
        if powers:
            # A quadratic field on a quadratic element pulls back to degree 5; the interior fixes no trace.
            degree = 5 + order - dimension if dimension < 3 else order
            on_entity, weights, tangents = entity_rule(vertices, degree)
            local, _ = simplex_rule(dimension, degree)
            tests = [weights * np.prod(local.T**power, axis=1) for power in powers]
            points.append(on_entity)
            blocks.append([np.outer(test, tangent).ravel() for test in tests for tangent in tangents])
    return np.hstack(points), linalg.block_diag(*blocks)
