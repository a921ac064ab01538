"""Integrals over the faces and along the edges of the cell, as functionals of the degrees of freedom."""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import sparse

from whitneycell.base.arrays import Array, Sparse
from whitneycell.base.axes import LAST, NEXT
from whitneycell.fem.assembly import MatrixSum, local_matrices
from whitneycell.fem.forms import Form
from whitneycell.fem.quadrature import entity_rule
from whitneycell.fem.space import Space, stacked
from whitneycell.mesh.cell_mesh import TETRAHEDRON_EDGES, TETRAHEDRON_FACETS
from whitneycell.mesh.images import is_original


@dataclass(frozen=True)
class Samples:
    """The basis at the quadrature points of some facets or edges."""

    count: int  # degrees of freedom of the space
    dofs: Array  # (pieces, functions)
    regions: Array  # (pieces,)
    points: Array  # (3, pieces, points)
    measure: Array  # (pieces, points)
    values: Array  # (pieces, functions, 3, points)
    curls: Array

    def functionals(self, weights: Array, curl: bool = False, tensors: Array | None = None) -> Array:
        """Rows (n, dofs) for ∫ weight · (T u), or the same of curl u; `weights` is (n, 3, pieces, points)."""
        if not len(self.dofs):
            return np.zeros((len(weights), self.count))
        weights = (weights * self.measure).transpose(2, 0, 1, 3)
        if tensors is not None:
            weights = tensors[self.regions].swapaxes(1, 2)[:, None] @ weights
        fields = self.curls if curl else self.values
        local = fields.reshape(*fields.shape[:2], -1) @ weights.reshape(*weights.shape[:2], -1).swapaxes(1, 2)
        rows = np.zeros((self.count, weights.shape[1]), local.dtype)
        np.add.at(rows, self.dofs, local)
        return rows.T

    def uniform(self, directions: Array) -> Array:
        """Constant vectors (n, 3) as weights for `functionals`."""
        return np.multiply.outer(directions, np.ones_like(self.measure))

    def matrix(self, form: Form) -> Sparse:
        """The form, integrated over these facets or edges."""
        total = MatrixSum(self.count)
        fields = self.curls if form.of_curls else self.values
        total.add(self.dofs, local_matrices(fields, self.measure, form.tensors[self.regions]))
        return total.total()


def face_samples(space: Space, whole: bool = True) -> dict[tuple[int, int], Samples]:
    """The six faces, by (axis, side), without what lies inside solid conductors.

    Unless they are to be `whole`, each piece in one part of a mirrored mesh stands for all its images.
    """
    faces = list(product(range(3), (-1, 1)))
    has_field = np.repeat(space.active, 4)
    has_field[space.bare_facets] = True
    copies = np.full((len(space.active), 4), 1 if whole else 2 ** len(space.cell_mesh.mirrors))
    has_field &= whole | is_original(space.cell_mesh).repeat(4)
    marks = [space.on_face(*face)[2] & has_field.reshape(-1, 4) for face in faces]
    dofs = [space.face_element_dofs(*face) for face in faces]
    # A Whitney function against a basis function is a polynomial of this degree, on curved facets too.
    samples = _sample(space, TETRAHEDRON_FACETS, marks, dofs, space.order + 5, copies)
    return dict(zip(faces, samples, strict=True))


def edge_samples(space: Space) -> list[Samples]:
    """The 12 edges of the cell. Elements that meet on a piece of an edge share its length."""
    marks = list(_edge_marks(space) & space.active[:, None])
    sharing = np.bincount(space.edges[space.active].ravel(), minlength=space.edges.max() + 1)
    return _sample(
        space,
        TETRAHEDRON_EDGES,
        marks,
        12 * [space.element_dofs],
        space.order,
        1 / np.maximum(sharing, 1)[space.edges],
    )


def circulations(space: Space) -> Sparse:
    """Rows (12, dofs) of signs that sum the field along each edge of the cell.

    Only the lowest-order functions have a circulation.
    """
    whitney = space.element_dofs[:, space.element.orders == 1]
    rows = np.zeros((12, space.count))
    steps = np.diff(space.nodes[:, TETRAHEDRON_EDGES], axis=2).sum(axis=(2, 3))
    for row, marks in zip(rows, _edge_marks(space), strict=True):
        row[whitney[marks]] = np.sign(steps[marks])
    return sparse.csr_array(rows)


def _edge_marks(space: Space) -> Array:
    """(12, elements, 6): by direction i, then the side along j, then along l."""
    return np.array(
        [
            space.on_face(NEXT[axis], first)[1] & space.on_face(LAST[axis], second)[1]
            for axis, first, second in product(range(3), (-1, 1), (-1, 1))
        ]
    )


def _sample(
    space: Space,
    entities: Array,
    marks: list[Array],
    dofs: list[Array],
    degree: int,
    shares: Array,
) -> list[Samples]:
    """Samples on each set of marked (elements, entities) edges or facets, with its elements' `dofs`."""
    anywhere = np.any(marks, axis=0)
    parts: list[tuple[Array, ...]] = []
    for local, vertices in enumerate(entities):
        elements = np.flatnonzero(anywhere[:, local])
        if parts and not len(elements):
            continue
        points, weights, tangents = entity_rule(vertices, degree)
        basis = space.basis(elements, points, weights)
        spans = np.einsum("ijeq,tj->teqi", basis.mapping.DF(), tangents)
        measure = weights * np.linalg.norm(np.cross(*spans) if len(spans) == 2 else spans[0], axis=-1)
        measure = measure * shares[elements, local, None]
        positions = basis.mapping.F(points, elements).swapaxes(0, 1)
        fields = stacked(basis, curl=False), stacked(basis, curl=True)
        parts.append((elements, np.full(len(elements), local), positions, measure, *fields))
    elements, which, positions, measure, values, curls = map(np.concatenate, zip(*parts, strict=True))
    return [
        Samples(
            space.count,
            numbers[elements[chosen]],
            space.regions[elements[chosen]],
            positions[chosen].swapaxes(0, 1),
            measure[chosen],
            values[chosen],
            curls[chosen],
        )
        for chosen, numbers in zip((mark[elements, which] for mark in marks), dofs, strict=True)
    ]
