"""Finite-element fields at points."""

import numpy as np
from skfem import ElementTetP2

from whitneycell.base.arrays import Array
from whitneycell.fem.quadrature import REFERENCE_VERTICES
from whitneycell.fem.space import Space

_POINTS_AT_ONCE = 20_000
_SINGULAR, _CLEARANCE = 0.05, 0.25  # a Jacobian, over the straight element's; a barycentric coordinate
_NEWTON_STEPS = 6
# How many elements with the nearest centres are looked at, and in how many of them Newton's method is run.
# A point in a large element can lie nearer the centres of many small ones.
_SEARCHES = ((12, 3), (100, 12), (1000, 40), (10**9, 40))


def placed(nodes: Array, reference: Array) -> tuple[Array, Array]:
    """Positions (elements, points, 3) and Jacobians for `nodes` (elements, 10, 3).

    `reference` is (3, 1, points) for the same points in every element, or (3, elements, points).
    """
    values, gradients = zip(*(ElementTetP2().lbasis(reference, node) for node in range(10)), strict=True)
    positions = np.stack(values, axis=-1) @ nodes
    return positions, (np.transpose(gradients, (2, 3, 1, 0)) @ nodes[:, None]).swapaxes(2, 3)


def clear_of_rims(nodes: Array, reference: Array) -> Array:
    """The points (3, n) in each element, moved off a vertex or an edge at which quarter points let the field
    grow without bound. A sample from there would stand for none of its surroundings.
    """
    stretches = np.abs(np.linalg.det(placed(nodes, REFERENCE_VERTICES.T[:, None])[1]))
    is_singular = (stretches < _SINGULAR * np.abs(np.linalg.det(nodes[:, 1:4] - nodes[:, :1]))[:, None]).T[
        ..., None
    ]
    is_singular &= ~is_singular.all(axis=0)
    if not is_singular.any():
        return reference[:, None]
    weights = np.vstack([1 - reference.sum(axis=0), reference])[:, None]
    near = np.sum(weights * is_singular, axis=0)
    step = 1 - (1 - _CLEARANCE) / np.maximum(near, 1 - _CLEARANCE)
    return np.asarray((1 - step) * weights + step * ~is_singular / np.sum(~is_singular, axis=0))[1:]


def evaluate(space: Space, coefficients: Array, elements: Array, reference: Array) -> tuple[Array, Array]:
    """A field and its curl, each (elements, points, 3), at reference points given as for `placed`."""
    step = max(_POINTS_AT_ONCE // reference.shape[2], 1)
    values, curls = np.zeros((2, len(elements), reference.shape[2], 3), complex)
    for start in range(0, len(elements), step):
        part = slice(start, start + step)
        points = reference if reference.shape[1] == 1 else reference[:, part]
        local = coefficients[space.element_dofs[elements[part]]] * space.active[elements[part], None]
        value, curl = (
            np.einsum("ef,fceq->eqc", local, t, optimize=True) for t in space.element.tabulate(points)
        )
        _, jacobians = placed(space.nodes[elements[part]], points)
        values[part] = (value[..., None, :] @ np.linalg.inv(jacobians))[..., 0, :]
        curls[part] = (jacobians @ curl[..., None])[..., 0] / np.linalg.det(jacobians)[..., None]
    return values, curls


def locate(space: Space, points: Array) -> tuple[Array, Array]:
    """The element (n,) that holds each of the points (n, 3), and the reference points (3, n, 1)."""
    from scipy.spatial import KDTree  # slow to import, and no solve needs it

    corners = space.nodes[:, :4]
    tree = KDTree(corners.mean(axis=1))
    inverses = np.linalg.inv(corners[:, 1:] - corners[:, :1])
    elements, reference = np.zeros(len(points), int), np.zeros((len(points), 3))
    lost = np.arange(len(points))
    for nearest, shortlist in np.minimum(_SEARCHES, len(corners)):
        for batch in np.array_split(lost, 1 + len(lost) * nearest // 300_000):
            candidates = tree.query(points[batch], [*range(1, nearest + 1)])[1]
            straight = np.einsum(
                "nki,nkij->nkj", points[batch, None] - corners[candidates, 0], inverses[candidates]
            )
            best = np.argsort(-_depth(straight), axis=1)[:, :shortlist]
            candidates, guesses = (
                np.take_along_axis(candidates, best, 1),
                np.take_along_axis(straight, best[..., None], 1),
            )
            found, depths = _inverted(space.nodes[candidates], points[batch], guesses)
            winner = np.arange(len(batch)), depths.argmax(axis=1)
            elements[batch], reference[batch] = candidates[winner], found[winner]
        lost = lost[_depth(reference[lost]) < -1e-9]
        if not len(lost):
            break
    return elements, reference.T[..., None]


def _depth(reference: Array) -> Array:
    """The least barycentric coordinate: negative outside the element."""
    return np.asarray(np.minimum(reference.min(axis=-1), 1 - reference.sum(axis=-1)))


def _inverted(nodes: Array, points: Array, guesses: Array) -> tuple[Array, Array]:
    """Newton's method for each point (n, 3) in each of its candidates (n, k, 10, 3)."""
    targets, found = points.repeat(nodes.shape[1], axis=0), guesses.reshape(-1, 3).copy()
    nodes, moving = nodes.reshape(-1, 10, 3), np.arange(len(found))
    for _ in range(_NEWTON_STEPS):
        positions, jacobians = placed(nodes[moving], found[moving].T[..., None])
        step = np.linalg.solve(jacobians[:, 0], (targets[moving] - positions[:, 0])[..., None])[..., 0]
        found[moving] = np.clip(found[moving] + step, -0.5, 1.5)
        moving = moving[(np.abs(step).max(axis=1) > 1e-7) & (_depth(found[moving]) > -0.5)]
    depths = _depth(found)
    depths[moving] -= 1
    return found.reshape(guesses.shape), depths.reshape(guesses.shape[:2])
