"""Maxwell's operator under some boundary conditions."""

from collections.abc import Sequence
from itertools import product

import numpy as np
from scipy import sparse

from whitneycell.base.arrays import Array, Sparse
from whitneycell.base.parallel import Memo
from whitneycell.base.parities import ANY, Parity, parities
from whitneycell.fem.conditions import Condition
from whitneycell.fem.unknowns import find_unknowns, tied_dofs
from whitneycell.linalg.solvers import Solver
from whitneycell.linalg.system import Pencil
from whitneycell.maxwell.boundaries.mirror import mirrors_of
from whitneycell.maxwell.operator import Operator


class Problem:
    """For the fields of one parity.

    `conditions` are those on the cell's faces. The formulation brings that on the conductors.
    """

    def __init__(
        self, operator: Operator, conditions: Sequence[Condition], parity: Parity = ANY, solver: str = "auto"
    ) -> None:
        self.operator, self._parity, self._solver, self._known = operator, parity, solver, Memo()
        conditions = [operator.formulation.conductors, *conditions, *mirrors_of(parity)]
        self.unknowns = find_unknowns(operator.space, conditions)
        self.symmetric = operator.symmetric and not any(
            np.iscomplexobj(s.excess) for s in self.unknowns.seams
        )

    def expansion(self, order: int, of_curls: bool = False) -> Sparse:
        """The map from the unknowns up to `order` to degrees of freedom, where all factors are 1."""
        expand, kept = self.unknowns.expand_curl if of_curls else self.unknowns.expand, self.unknowns.orders
        return self._known.get((order, of_curls), lambda: expand[:, np.flatnonzero(kept <= order)])

    def pencil(self, order: int) -> Pencil:
        """The operator on the unknowns of an element order. The hierarchical basis holds all lower ones."""
        return self._known.get(order, lambda: self._pencil(order))

    def _pencil(self, order: int) -> Pencil:
        """A test function takes the conjugate of each factor, so that no power is lost between tied faces."""
        seams: list[tuple[Array, Sparse]] = []
        for seam in self.unknowns.seams:
            rows = np.bincount(seam.dofs, minlength=self.operator.space.count).astype(float)
            seams.append((seam.excess, sparse.diags_array(rows) @ self.expansion(order)))
        weights, matrices = [], []
        for term in self.operator.terms_for(self._parity, order):
            sides = [(np.ones(1), self.expansion(order, term.form.of_curls)), *seams]
            for (left_weights, left), (right_weights, right) in product(sides, repeat=2):
                weights.append(term.weights * left_weights.conj() * right_weights)
                matrices.append(_between(left, term.matrix, right))
        solver = Solver(self._solver, self.symmetric, 2 ** sum(map(abs, self._parity)))
        return Pencil(np.array(weights).T, matrices, solver)


class SplitProblem:
    """One problem for each parity in the mirrors along `axes`, by default all that the mesh has."""

    def __init__(
        self,
        operator: Operator,
        conditions: Sequence[Condition],
        solver: str,
        axes: Sequence[int] | None = None,
    ) -> None:
        self.operator, self._conditions, self.solver, self._known = operator, conditions, solver, Memo()
        self.axes = operator.space.cell_mesh.mirrors if axes is None else axes
        self.tied = tied_dofs(operator.space, [operator.formulation.conductors, *conditions])

    def __getitem__(self, parity: Parity) -> Problem:
        return self._known.get(parity, lambda: Problem(self.operator, self._conditions, parity, self.solver))

    def parities(self, within: Parity = ANY) -> list[Parity]:
        return parities(self.axes, within)

    def count(self, order: int) -> int:
        """The unknowns of all parities."""
        return len(
            np.unique(self.tied.numbers[self.tied.is_free & (self.operator.space.dof_orders <= order)])
        )


def _between(left: Sparse, matrix: Sparse, right: Sparse) -> Sparse:
    """leftᵀ · matrix · right, with the thinner side first."""
    return left.T.tocsr() @ matrix @ right if left.nnz <= right.nnz else left.T.tocsr() @ (matrix @ right)
