"""The unknowns of the tangential field on the two faces across an axis, and the rest of the cell's."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import sparse

from whitneycell.base.arrays import Array, Sparse
from whitneycell.base.axes import across
from whitneycell.base.parities import UNIFORM, having
from whitneycell.fem.gauge import spanning_forest
from whitneycell.fem.unknowns import selection, tied_dofs
from whitneycell.linalg.superlu import SuperLU
from whitneycell.maxwell.boundaries.near_faces import NearFaces
from whitneycell.maxwell.boundaries.periodic import Periodic
from whitneycell.maxwell.cut_faces import cut_faces
from whitneycell.maxwell.operator import Operator
from whitneycell.mesh.numbering import classes
from whitneycell.stack.interior import Block, Interior

SIDES = (-1, 1)


class Face:
    """One set of unknowns serves both faces. A potential on a face is extended as a gradient, which keeps
    long wavelengths from breaking down.

    `only_on` is 0 for an unknown of both faces; ±1 for one that a conductor holds on the other side.
    """

    def __init__(self, interior: Interior, axis: int) -> None:
        self.interior, self.axis = interior, axis
        space = interior.operator.space
        self.is_cut = bool(cut_faces(interior.operator)[axis])
        self.area = float(space.size[across(axis)].prod())
        # Of a plane wave along j and along l, those that have the interior's parity.
        self.polarisations = having(interior.parity, UNIFORM[across(axis)])
        self.among_four = np.eye(4)[np.append(self.polarisations, self.polarisations + 2)]  # both ways
        ties = [*map(space.partners, across(axis)), *(space.mirror_pairs(m.axis) for m in interior.mirrors)]
        dof_ties, vertex_ties = zip(*ties, strict=True)
        number = classes(space.count, *np.hstack(dof_ties))
        vertex = classes(space.vertex_count, *np.hstack(vertex_ties))
        is_held = np.isin(number, number[interior.operator.formulation.conductors.held(space)])
        is_free = np.isin(number, number[interior.dofs]) & ~is_held
        gradient = interior.gradient @ selection(vertex, np.arange(vertex.max() + 1))
        on_conductor = is_held | interior.is_held | np.isin(number, number[space.conductive_dofs])
        is_grounded = abs(interior.gradient).T @ on_conductor.astype(float) > 0
        is_grounded = np.bincount(vertex, is_grounded) > 0

        pairs, vertex_pairs = space.partners(axis)
        pairs = pairs[:, is_free[pairs].any(axis=0)]
        pairs = pairs[:, np.argsort(~interior.is_original[pairs[1]], kind="stable")]
        _, first, of_pair = np.unique(number[pairs[1]], return_index=True, return_inverse=True)
        dofs, vertices = pairs[:, first], np.unique(vertex[vertex_pairs], axis=1)
        only_on = np.diff(is_free[dofs].astype(int), axis=0)[0]
        vertices = vertices[:, ~is_grounded[vertices].any(axis=0)]
        replaced, potentials = _tree(gradient[dofs[1]][:, vertices[1]])
        kept = np.setdiff1d(np.arange(len(first)), replaced)

        self.only_on = np.pad(only_on[kept], (0, len(potentials)))
        is_gradient = space.per_dof(space.element.is_gradient)
        self.has_curl = np.pad(~is_gradient[dofs[1, kept]], (0, len(potentials)))
        self._lifts, self._traces = {}, {}
        for side, own, own_vertices in zip(SIDES, dofs, vertices, strict=True):
            free = sparse.diags_array(is_free.astype(float))
            lifts = [free @ selection(number, number[own[kept]]), gradient[:, own_vertices[potentials]]]
            self._lifts[side] = sparse.hstack(lifts, format="csr")[interior.dofs]
            self._traces[side] = (selection(np.arange(space.count), own).T @ free).tocsr()[:, interior.dofs]
        to_dofs = sparse.hstack(
            [selection(np.arange(len(first)), kept), gradient[dofs[1]][:, vertices[1, potentials]]], "csr"
        )
        self._to_unknowns: Callable[..., Array] = (
            SuperLU(to_dofs) if len(first) else lambda values, *_: values
        )
        # The face's field as degrees of freedom of the plus face, wherever it is on the minus one.
        self.dofs, self.expand = pairs[1], sparse.diags_array(interior.signs[pairs[1]]) @ to_dofs[of_pair]

        _, leaders, which = np.unique(number[interior.dofs], return_index=True, return_inverse=True)
        self._originals, self._is_free = leaders[which], is_free[interior.dofs, None]
        inside = np.setdiff1d(number[is_free], number[pairs])
        inner_vertices = np.setdiff1d(np.flatnonzero(~is_grounded), vertex[vertex_pairs])
        # More than a basis, which does no harm to a norm: the functions that vanish on both faces.
        self.bubbles = sparse.hstack([selection(number, inside), gradient[:, inner_vertices]], "csr")
        self.bubbles = self.bubbles[interior.dofs]
        representative = np.unique(number, return_index=True)[1][inside]
        self._bubble_has_curl = np.pad(~is_gradient[representative], (0, len(inner_vertices)))

    def __len__(self) -> int:
        return len(self.only_on)

    @cached_property
    def near_blocks(self) -> list[Block]:
        """The operator's rows in the elements beside the two faces."""
        interior = self.interior
        is_held = np.isin(interior.dofs, NearFaces(self.axis, interior.order).held(interior.operator.space))
        return [block.only(~is_held) for block in interior.blocks]

    def admissible(self, fields: Array) -> Array:
        """Exactly equal on the tied faces beside the axis, and exactly zero on conductors."""
        return np.asarray(fields.take(self._originals, axis=0) * self._is_free)

    def lift(self, side: int) -> Sparse:
        """(dofs, unknowns): fields with these traces on one face, and none on the other."""
        return self._lifts[side]

    def trace(self, side: int, fields: Array) -> Array:
        return self._to_unknowns(self._traces[side] @ fields)

    def loads(self, side: int, currents: Array) -> Array:
        """The transpose of `trace`."""
        return np.asarray(self._traces[side].T @ self._to_unknowns(currents, True))

    def sizes(self, index: int) -> tuple[Array, Array]:
        """Those of the lifts, and of the bubbles, as `Interior.sizes` measures them."""
        lifts = (self.interior.sizes(self._lifts[side], self.has_curl, index) for side in SIDES)
        return np.hypot(*lifts), self.interior.sizes(self.bubbles, self._bubble_has_curl, index)


def _tree(gradient: Sparse) -> tuple[Array, Array]:
    """Edges, and as many of the vertices, whose potentials can stand for them. All others are the ground."""
    entries = sparse.coo_array(gradient)
    entries.eliminate_zeros()
    if not entries.nnz:
        return np.zeros(0, int), np.zeros(0, int)
    edges, rows = np.unique(entries.row, return_inverse=True)
    ends = np.zeros((len(edges), 2), int)
    ends[rows, (entries.data > 0).astype(int)] = entries.col + 1
    tree, roots = spanning_forest(ends)
    return edges[tree], np.setdiff1d(ends, roots) - 1


def openings(operator: Operator, axis: int, order: int) -> tuple[int, int]:
    """How many degrees of freedom are free of conductors on both faces across the axis, and on only one."""
    space = operator.space
    tied = tied_dofs(space, [operator.formulation.conductors, *map(Periodic, across(axis))])
    pairs = space.partners(axis)[0]
    pairs = pairs[:, np.unique(tied.numbers[pairs[1]], return_index=True)[1]]
    sides = np.sum(tied.is_free[pairs] & (space.dof_orders[pairs] <= order), axis=0)
    return int(np.sum(sides == 2)), int(np.sum(sides == 1))
