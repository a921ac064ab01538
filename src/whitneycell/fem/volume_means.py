"""The mean of a field over the whole cell."""

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.fem.evaluation import placed
from whitneycell.fem.quadrature import simplex_rule
from whitneycell.fem.space import Space


def volume_means(space: Space) -> Array:
    """Rows (3, dofs)."""
    points, weights = simplex_rule(3, space.order + 2)
    _, jacobians = placed(space.nodes[space.active], points[:, None])
    cofactors = np.cross(jacobians[..., [1, 2, 0]], jacobians[..., [2, 0, 1]], axis=2).swapaxes(2, 3)
    maps = cofactors * weights[:, None, None] * np.sign(np.linalg.det(jacobians[:, :1]))[..., None, None]
    local = np.einsum("fiq,eqic->cef", space.element.tabulate(points)[0], maps, optimize=True)
    dofs = space.element_dofs[space.active].ravel()
    return np.array([np.bincount(dofs, row.ravel(), space.count) / space.size.prod() for row in local])
