"""Hierarchical scalar elements of orders 1 to 3, on curved tetrahedra whose vertices ascend."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from whitneycell.base.arrays import Array, Sparse
from whitneycell.fem.assembly import MatrixSum, local_matrices
from whitneycell.fem.quadrature import simplex_rule
from whitneycell.mesh.cell_mesh import TETRAHEDRON_EDGES, TETRAHEDRON_FACETS, CellMesh
from whitneycell.mesh.indexing import chunks, number_rows
from whitneycell.mesh.topology import FACET_NODES

# An element's 14 entities are its ten nodes and its four facets. Each edge has two functions.
ENTITIES = np.array([*range(10), *range(4, 14)])
ORDERS = np.repeat([1, 2, 3], [4, 6, 10])
FACET_ENTITIES = np.column_stack([FACET_NODES, np.arange(10, 14)])


def _reference_slopes(points: Array) -> tuple[Array, Array]:
    """(functions, 3, points) gradients of the 20 functions, and of the ten of the nodes."""
    values = np.vstack([1 - points.sum(axis=0), points])[:, None]
    slopes = np.vstack([-np.ones(3), np.eye(3)])[:, :, None] + 0 * values
    (a, b), (da, db) = values[TETRAHEDRON_EDGES.T], slopes[TETRAHEDRON_EDGES.T]
    (p, q, r), (dp, dq, dr) = values[TETRAHEDRON_FACETS.T], slopes[TETRAHEDRON_FACETS.T]
    edges = a * db + b * da
    cubics = (a - b) * edges + a * b * (da - db), dp * q * r + p * dq * r + p * q * dr
    return np.vstack([slopes, edges, *cubics]), np.vstack([(4 * values - 1) * slopes, 4 * edges])


def facet_pairs(mesh: CellMesh) -> Array:
    """(2, pairs): the facets, as 4 × element + side, that coincide or are periodic images."""
    numbers = number_rows(mesh.periodic_numbers[mesh.tetrahedra[:, FACET_NODES[:, 3:]]].reshape(-1, 3))
    return np.argsort(numbers, kind="stable").reshape(-1, 2).T


def number_entities(count: int, pairs: Array) -> Array:
    """(elements, 14) numbers, shared by the entities that these pairs of facets join."""
    first, second = (14 * (pairs // 4)[..., None] + FACET_ENTITIES[pairs % 4]).reshape(2, -1)
    links = sparse.coo_array((np.ones(len(first), bool), (first, second)), shape=(14 * count,) * 2)
    return np.asarray(csgraph.connected_components(links, directed=False)[1].reshape(count, 14).astype(int))


@dataclass(frozen=True, eq=False)
class ScalarSpace:
    """Periodic potentials on some elements, and a few given ones, the lifts, that need not be periodic."""

    nodes: Array  # (elements, 10, 3)
    regions: Array
    dofs: Array  # (elements, functions); `count` stands for a function that is left out
    count: int
    lifts: Array  # (elements, 10, lifts) values at the nodes

    @property
    def orders(self) -> Array:
        orders = np.zeros(self.count + 1, int)
        orders[self.dofs] = ORDERS[: self.dofs.shape[1]]
        return orders[:-1]

    def assemble(self, tensors: Array) -> tuple[Sparse, Array, Array, Array]:
        """∫ ∇v · tensor ∇u: among the functions, from lifts to them, from them to lifts, and among lifts."""
        size, lifts = self.dofs.shape[1], self.lifts.shape[2]
        matrix = MatrixSum(self.count + 1)
        loads, tests = np.zeros((2, self.count + 1, lifts), tensors.dtype)
        energies = np.zeros((lifts, lifts), tensors.dtype)
        for rows, slopes, measure in self._chunks():
            local = local_matrices(slopes, measure, tensors[self.regions[rows]])
            matrix.add(self.dofs[rows], local[:, :size, :size])
            np.add.at(loads, self.dofs[rows], local[:, :size, size:])
            np.add.at(tests, self.dofs[rows], local[:, size:, :size].swapaxes(1, 2))
            energies += local[:, size:, size:].sum(axis=0)
        return matrix.total()[:-1, :-1], loads[:-1], tests[:-1], energies

    def energies(self, potentials: Array, weights: Array) -> Array:
        """On each element, ∫ weight |∇u|² summed over the columns of `potentials`. Weights go by region."""
        coefficients, parts = np.vstack([potentials, 0 * potentials[:1]]), []
        for rows, slopes, measure in self._chunks():
            fields = np.einsum(
                "efk,efxq->ekxq", coefficients[self.dofs[rows]], slopes[:, : self.dofs.shape[1]]
            )
            parts.append(weights[self.regions[rows]] * np.einsum("ekxq,eq->e", abs(fields) ** 2, measure))
        return np.concatenate(parts)

    def _chunks(self) -> Iterator[tuple[slice, Array, Array]]:
        """Rows, the gradients (elements, functions and lifts, 3, points) there, and the points' weights."""
        size = self.dofs.shape[1]
        points, weights = simplex_rule(3, 2 * int(ORDERS[size - 1]) - 1 + 2 * (size < len(ORDERS)))
        own, nodal = _reference_slopes(points)
        flat = nodal.reshape(10, -1)
        for rows in chunks(len(self.nodes), len(weights) * (size + self.lifts.shape[2])):
            # (elements, points, direction, 3)
            columns = (
                (self.nodes[rows].swapaxes(1, 2) @ flat).reshape(-1, 3, 3, len(weights)).transpose(0, 3, 2, 1)
            )
            inverses = np.cross(columns[:, :, [1, 2, 0]], columns[:, :, [2, 0, 1]])
            determinants = np.einsum("eqx,eqx->eq", inverses[:, :, 0], columns[:, :, 0])
            inverses /= determinants[..., None, None]
            lifts = (self.lifts[rows].swapaxes(1, 2) @ flat).reshape(len(columns), -1, 3, len(weights))
            slopes = [
                part @ inverses for part in (own[:size].transpose(2, 0, 1), lifts.transpose(0, 3, 1, 2))
            ]
            yield (
                rows,
                np.concatenate(slopes, axis=2).transpose(0, 2, 3, 1).copy(),
                weights * abs(determinants),
            )


def scalar_space(
    mesh: CellMesh, elements: Array, entities: Array, order: int, lifts: Array, held: Array
) -> ScalarSpace:
    """On a mask of elements. `held` lists the entities that have no functions.

    Each connected part that has no such vertex gets one, since a constant potential has no field.
    """
    own = entities[elements]
    vertices = own[:, :4]
    links = sparse.coo_array(
        (np.ones(3 * len(own), bool), (vertices[:, 1:].ravel(), vertices[:, 0].repeat(3))),
        shape=(entities.max() + 1,) * 2,
    )
    parts = csgraph.connected_components(links, directed=False)[1][vertices[:, 0]]
    names, first = np.unique(parts, return_index=True)
    floats = ~np.isin(names, parts[np.isin(vertices, held).any(axis=1)])
    held = np.append(held, vertices[first[floats], 0])
    functions = order >= ORDERS
    keys = (2 * own[:, ENTITIES] + (ORDERS == 3))[:, functions]
    is_used = np.zeros(2 * entities.max() + 2, bool)
    is_used[keys] = True
    is_used[2 * held] = is_used[2 * held + 1] = False
    dofs = np.where(is_used, np.cumsum(is_used) - 1, is_used.sum())[keys]
    nodes = mesh.points[mesh.tetrahedra[elements]]
    return ScalarSpace(nodes, mesh.regions[elements], dofs, int(is_used.sum()), lifts[elements])
