"""Maxwell's operator on the fields of one element order and one parity, before any face is tied."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import TypeAlias

import numpy as np
from scipy import sparse

from whitneycell.base.arrays import Array, Sparse
from whitneycell.base.parities import Parity
from whitneycell.fem.unknowns import Seam, find_unknowns, selection
from whitneycell.linalg.blocks import times
from whitneycell.linalg.superlu import SuperLU
from whitneycell.maxwell.boundaries.mirror import mirrors_of
from whitneycell.maxwell.boundaries.periodic import Periodic
from whitneycell.maxwell.operator import Operator

_NARROW = 0.3  # the share of the rows
Corrector: TypeAlias = Callable[[Array], Array]  # from loads to fields, both on the interior's dofs


@dataclass(frozen=True, eq=False)
class Block:
    """One weight's share of the operator: `matrix` takes the values at `columns` to loads at `rows`."""

    weights: Array
    rows: Array | slice
    matrix: Sparse
    columns: Array | slice
    ignores_gradients: bool

    def times(self, values: Array) -> Array:
        """`matrix` · values. Loss fills only some regions, so two real products beat a complex one."""
        if not np.iscomplexobj(self.matrix):
            return times(self.matrix, values)
        real, imaginary = self._parts
        return np.asarray(times(real, values) + 1j * times(imaginary, values))

    def only(self, is_wanted: Array) -> "Block":
        """The same for fewer rows."""
        kept = np.flatnonzero(is_wanted[self.rows])
        return replace(self, rows=np.arange(len(is_wanted))[self.rows][kept], matrix=self.matrix[kept])

    @cached_property
    def _parts(self) -> tuple[Sparse, Sparse]:
        real, imaginary = self.matrix.real.copy(), self.matrix.imag.copy()
        imaginary.eliminate_zeros()
        return real, imaginary


class Interior:
    """A field is held with equal values on tied faces; the factors of the `seams` are part of the operator.

    Its *coordinates* set the part without curl aside, on which the curl–curl matrix is then exactly zero.
    It is held on the plus side of each mirror in which it has a `parity`, and `unfold` gives all of it.
    """

    def __init__(self, operator: Operator, order: int, parity: Parity, seams: Sequence[Seam] = ()) -> None:
        self.operator, self.order, self.parity = operator, order, parity
        space, self.mirrors = operator.space, mirrors_of(parity)
        gauge = find_unknowns(space, [*self.mirrors, *(Periodic(mirror.axis) for mirror in self.mirrors)])
        self.signs, self.is_held, originals = gauge.tied.signs, gauge.tied.is_held, np.arange(space.count)
        for own, images in (space.mirror_pairs(mirror.axis)[0] for mirror in self.mirrors):
            originals[images] = originals[own]
        self.is_original = originals == np.arange(space.count)
        self.dofs = np.flatnonzero(gauge.tied.is_free & (space.dof_orders <= order) & self.is_original)
        self.unfold = (sparse.diags_array(self.signs) @ selection(originals, self.dofs)).tocsr()
        kept = np.flatnonzero(gauge.orders <= order)
        self.expand, self.expand_curl = (e[self.dofs][:, kept] for e in (gauge.expand, gauge.expand_curl))
        self.coordinates = SuperLU(self.expand)
        self.seams = [Seam(np.flatnonzero(np.isin(self.dofs, seam.dofs)), seam.excess) for seam in seams]

        everything = slice(None)
        self.terms = [
            Block(term.weights, everything, self._restricted(term.matrix), everything, term.form.of_curls)
            for term in operator.terms_for(parity, order)
        ]
        self.blocks = [
            *_narrowed(self.terms),
            *(block for term in self.terms for block in self._seam_blocks(term)),
        ]
        self.is_symmetric = operator.symmetric and not self.seams
        # Permittivities of opposite sign can cancel on the diagonal, so the whole row sets a floor.
        self._diagonals = np.array(
            [np.maximum(np.abs(t.matrix.diagonal()), 1e-3 * abs(t.matrix).sum(axis=1)) for t in self.terms]
        )

    def apply(self, blocks: Sequence[Block], index: int, fields: Array, with_same_curl: Array) -> Array:
        """The loads that sustain `fields` (dofs, n) at one wavelength, in the rows that `blocks` have."""
        kind = np.result_type(
            fields, *(b.weights for b in self.blocks), *(b.matrix.dtype for b in self.terms)
        )
        loads = np.zeros(fields.shape, kind)
        for block in blocks:
            values = with_same_curl if block.ignores_gradients else fields[block.columns]
            loads[block.rows] += block.weights[index] * block.times(values)
        return loads

    def sizes(self, functions: Sparse, has_curl: Array, index: int) -> Array:
        """About the square root of the energy of each column of `functions` (dofs, n)."""
        energies = functions.power(2).T @ self._diagonals.T
        weights = np.abs([term.weights[index] for term in self.terms])
        counted = has_curl[:, None] | ~np.array([term.ignores_gradients for term in self.terms])
        return np.asarray(np.sqrt((energies * counted) @ weights))

    @cached_property
    def gradient(self) -> Sparse:
        """(all dofs of the space, vertices): the gradient of each vertex's hat function."""
        space = self.operator.space
        edges, ends = space.edge_ends()
        entries = np.tile([-1.0, 1.0], len(edges)), (edges.repeat(2), ends.ravel())
        return sparse.csr_array(entries, shape=(space.count, space.vertex_count))

    @cached_property
    def positions(self) -> Array:
        """(dofs, 3): about where each lies; on a plus face, where its partner does."""
        space = self.operator.space
        barycentric = np.column_stack([1 - space.element.doflocs.sum(axis=1), space.element.doflocs])
        positions = np.zeros((space.count, 3))
        for face in product(range(3), (-1, 1)):
            positions[space.face_element_dofs(*face)] = barycentric @ space.nodes[:, :4]
        positions[space.element_dofs] = barycentric @ space.nodes[:, :4]
        return np.where(positions > space.size / 2 - 1e-12, -space.size / 2, positions)[self.dofs]

    def _restricted(self, matrix: Sparse) -> Sparse:
        if self.mirrors:
            return self.unfold.T.tocsr() @ matrix @ self.unfold
        return matrix if len(self.dofs) == matrix.shape[0] else matrix[self.dofs][:, self.dofs]

    def _seam_blocks(self, term: Block) -> list[Block]:
        blocks = []
        for left, right in list(product([None, *self.seams], repeat=2))[1:]:
            rows = left.dofs if left else np.unique(term.matrix[right.dofs].indices) if right else None
            columns = right.dofs if right else np.unique(term.matrix[rows].indices)
            weights = term.weights * (left.excess.conj() if left else 1) * (right.excess if right else 1)
            if (matrix := term.matrix[rows][:, columns]).nnz:
                blocks.append(Block(weights, np.asarray(rows), matrix, columns, False))
        return blocks


def _narrowed(terms: list[Block]) -> list[Block]:
    """Terms on surfaces have few rows. They keep only those that any of them has."""
    used = [np.diff(term.matrix.indptr) > 0 for term in terms]
    narrow = [n for n, rows in enumerate(used) if rows.mean() < _NARROW]
    rows = np.flatnonzero(np.any([used[n] for n in narrow], axis=0)) if narrow else np.zeros(0, int)
    return [replace(t, rows=rows, matrix=t.matrix[rows]) if n in narrow else t for n, t in enumerate(terms)]
