"""Mass and curl–curl matrices, assembled a chunk of elements at a time."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from skfem.assembly.form.coo_data import COOData

from whitneycell.base.arrays import Array, Sparse
from whitneycell.fem.forms import Form
from whitneycell.fem.space import Space, stacked

_PENDING_ENTRIES = 4_000_000  # element entries held before they are summed into the matrix


class MatrixSum:
    """A sparse matrix summed from element matrices in bounded memory."""

    def __init__(self, count: int) -> None:
        self._total = sparse.csr_array((count, count))
        self._pending: list[tuple[Array, Array]] = []

    def add(self, dofs: Array, local: Array) -> None:
        """Add the matrices `local` (elements, n, n) at `dofs` (elements, n)."""
        self._pending.append((dofs, local))
        if sum(matrices.size for _, matrices in self._pending) > _PENDING_ENTRIES:
            self.total()

    def total(self) -> Sparse:
        if self._pending:
            dofs, local = map(np.concatenate, zip(*self._pending, strict=True))
            indices = np.empty((2, *local.shape), np.int32)
            indices[0], indices[1] = dofs[:, :, None], dofs[:, None, :]
            lot = sparse.csr_array(
                COOData(indices.reshape(2, -1), local.ravel(), self._total.shape, None).tocsr()
            )
            self._total = self._total + lot if self._total.nnz else lot
            self._pending = []
        return self._total


def local_matrices(fields: Array, measure: Array, tensors: Array) -> Array:
    """∫ (tensor · u) · v on each element, for `fields` (elements, functions, 3, points).

    One matrix product does what scikit-fem's `BilinearForm` does in a Python loop over 45² pairs.
    """
    shape = (*fields.shape[:2], -1)
    tests = (fields * measure[:, None, None]).reshape(shape)
    scalars = tensors[:, :1, :1]
    if np.array_equal(tensors, scalars * np.eye(3)):
        return np.asarray(scalars * (tests @ fields.reshape(shape).swapaxes(1, 2)))
    return np.asarray(tests @ (tensors[:, None] @ fields).reshape(shape).swapaxes(1, 2))


def assemble(space: Space, forms: Sequence[Form]) -> list[Sparse]:
    """The matrix of each form, in one pass over the elements. Each stands for its mirror images too."""
    sums = [MatrixSum(space.count) for _ in forms]
    copies = 2 ** len(space.cell_mesh.mirrors)
    everything = np.arange(len(space.element.orders))
    functions = {False: everything, True: everything[~space.element.is_gradient]}
    for elements, basis in space.chunks():
        fields = {curl: stacked(basis, curl, functions[curl]) for curl in functions}
        for form, matrix in zip(forms, sums, strict=True):
            tensors = form.tensors[space.regions[elements]]
            used = tensors.any(axis=(1, 2))
            if used.any():
                part = slice(None) if used.all() else used
                local = local_matrices(fields[form.of_curls][part], copies * basis.dx[part], tensors[part])
                matrix.add(space.element_dofs[elements[part]][:, functions[form.of_curls]], local)
    return [matrix.total() for matrix in sums]
