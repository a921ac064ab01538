"""Hierarchical Nédélec elements of the first kind on tetrahedra.

Each order adds functions to the one below, and each added function is either an explicit gradient
or a polynomial times a Whitney edge function. Every tetrahedron must list its vertices in ascending
order: neighbours then agree on each edge and facet, and no signs or permutations are needed.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from skfem import DiscreteField
from skfem.element import ElementHcurl
from skfem.refdom import RefTet

from whitneycell.base.arrays import Array
from whitneycell.fem.quadrature import REFERENCE_VERTICES

# Barycentric coordinates as affine functions: the constant, then the gradient.
_BARYCENTRIC = np.array([[1.0, -1, -1, -1], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]])
_POWERS = np.array([powers for powers in np.ndindex(4, 4, 4) if sum(powers) <= 3]).T


def _product(factors: Sequence[Array], points: Array) -> tuple[Array, Array]:
    """The value and the gradient of a product of affine functions."""
    value, gradient = np.ones(points.shape[1:]), np.zeros(points.shape)
    for factor in factors:
        factor_value = factor[0] + factor[1] * points[0] + factor[2] * points[1] + factor[3] * points[2]
        gradient = gradient * factor_value + np.multiply.outer(factor[1:], value)
        value = value * factor_value
    return value, gradient


def _cross(first: Array, second: Array) -> Array:
    """Along the first axis, without the overhead of `np.cross`."""
    return np.asarray(first[[1, 2, 0]] * second[[2, 0, 1]] - first[[2, 0, 1]] * second[[1, 2, 0]])


@dataclass(frozen=True)
class _Function:
    """The product of `factors` times the Whitney function of `edge`, or its gradient if there is none."""

    order: int
    entity: Sequence[int]
    factors: Sequence[Array]
    edge: tuple[int, int] | None = None

    def __call__(self, points: Array) -> tuple[Array, Array]:
        weight, gradient = _product(self.factors, points)
        if self.edge is None:
            return gradient, np.zeros_like(gradient)
        start, end = (_product([_BARYCENTRIC[vertex]], points) for vertex in self.edge)
        whitney = start[0] * end[1] - end[0] * start[1]
        curl = _cross(gradient, whitney) + 2 * weight * _cross(start[1], end[1])
        return weight * whitney, curl


@cache
def _all_functions() -> list[_Function]:
    """The 45 functions of order 3, in scikit-fem's order: by edge, by facet, then the interior."""
    x = _BARYCENTRIC
    functions = []
    for edge in RefTet.edges:
        a, b = edge
        functions += [
            _Function(1, edge, [], (a, b)),
            _Function(2, edge, [x[a], x[b]]),
            _Function(3, edge, [x[a], x[b], x[b] - x[a]]),
        ]
    for facet in RefTet.facets:
        a, b, c = facet
        functions += [
            _Function(2, facet, [x[c]], (a, b)),
            _Function(2, facet, [x[a]], (b, c)),
            _Function(3, facet, [x[a], x[b], x[c]]),
            _Function(3, facet, [x[c], x[c] - x[a] - x[b]], (a, b)),
            _Function(3, facet, [x[a], x[a] - x[b] - x[c]], (b, c)),
            _Function(3, facet, [x[b], x[b] - x[c] - x[a]], (c, a)),
        ]
    for b, c, d in ((1, 2, 3), (2, 1, 3), (3, 1, 2)):
        functions.append(_Function(3, range(4), [x[c], x[d]], (0, b)))
    return functions


def _monomials(points: Array) -> Array:
    """(20, ...) at points (3, ...)."""
    x, y, z = np.stack([np.ones_like(points), points, points * points, points * points * points], axis=1)
    return np.asarray(x[_POWERS[0]] * y[_POWERS[1]] * z[_POWERS[2]])


@cache
def _coefficients() -> Array:
    """(2, functions, 3, monomials) of the values and the curls. All are whole numbers."""
    samples = np.swapaxes([function(_POWERS / 3) for function in _all_functions()], 0, 1)
    return np.asarray(samples @ np.linalg.inv(_monomials(_POWERS / 3))).round()


class ElementTetNedelec(ElementHcurl):  # type: ignore[misc]
    """The element of order 1, 2 or 3, with 6, 20 or 45 functions."""

    refdom = RefTet

    def __init__(self, order: int) -> None:
        self.maxdeg = order
        self.edge_dofs = order
        self.facet_dofs = order * (order - 1)
        self.interior_dofs = order * (order - 1) * (order - 2) // 2
        self.dofnames = ["u^t"] * (self.edge_dofs + self.facet_dofs + self.interior_dofs)
        self._chosen = [n for n, function in enumerate(_all_functions()) if function.order <= order]
        functions = [_all_functions()[n] for n in self._chosen]
        self.doflocs = np.array([REFERENCE_VERTICES[list(f.entity)].mean(0) for f in functions])
        self.orders = np.array([function.order for function in functions])
        self.is_gradient = np.array([function.edge is None for function in functions])
        self._tables: dict[bytes, tuple[Array, Array]] = {}

    def tabulate(self, points: Array) -> tuple[Array, Array]:
        """Values and curls of all functions at reference points (3, ...), each (functions, 3, ...)."""
        values, curls = np.tensordot(_coefficients()[:, self._chosen], _monomials(points), 1)
        return values, curls

    def lbasis(self, X: Array, i: int) -> tuple[Array, Array]:
        if X.ndim > 2:
            return _all_functions()[self._chosen[i]](X)
        # Every chunk of elements asks for the same quadrature points.
        key = X.tobytes()
        if key not in self._tables:
            self._tables[key] = self.tabulate(X)
        values, curls = self._tables[key]
        return values[i], curls[i]

    def gbasis(self, mapping: Any, X: Array, i: int, tind: Array | None = None) -> tuple[Any]:
        value, curl = self.lbasis(X, i)
        inverse, forward = mapping.invDF(X, tind), mapping.DF(X, tind)
        mapped = np.einsum("ij...,i...->j...", inverse, value)
        if self.is_gradient[i]:
            return (DiscreteField(value=mapped, curl=np.zeros_like(mapped)),)
        mapped_curl = np.einsum("ij...,j...->i...", forward, curl) / mapping.detDF(X, tind)
        return (DiscreteField(value=mapped, curl=mapped_curl),)
