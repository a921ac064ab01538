"""Mass and curl–curl matrices, assembled a chunk of elements at a time."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from skfem.assembly.form.coo_data import COOData

from whitneycell.base.arrays import Array, Sparse
from whitneycell.base.parallel import together
from whitneycell.fem.forms import Form
from whitneycell.fem.quadrature import simplex_rule
from whitneycell.fem.space import Space
from whitneycell.mesh.images import is_original
from whitneycell.mesh.indexing import chunks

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
    """The matrix of each form. On a mirrored mesh, each element of one part stands for all its images."""
    elements = np.flatnonzero(space.active & is_original(space.cell_mesh))
    points, weights = simplex_rule(3, 2 * space.order)
    jacobians = space.mapping().DF(points, elements).transpose(2, 3, 0, 1)
    cofactors = np.cross(jacobians[..., [1, 2, 0]], jacobians[..., [2, 0, 1]], axis=2)
    determinants = np.abs(np.sum(jacobians[..., 0] * cofactors[..., 0], axis=2))
    measure = (2 ** len(space.cell_mesh.mirrors) * weights / determinants)[..., None, None]

    def matrix(form: Form) -> Sparse:
        """All the geometry goes into one tensor at each point, so one product serves many elements."""
        functions = np.flatnonzero(~(space.element.is_gradient & form.of_curls))
        table = space.element.tabulate(points)[form.of_curls][functions].T  # (points, 3, functions)
        pairs = (table[:, :, None, :, None] * table[:, None, :, None, :]).reshape(9 * len(table), -1)
        maps, total = jacobians if form.of_curls else cofactors, MatrixSum(space.count)
        used = np.flatnonzero(form.tensors[space.regions[elements]].any(axis=(1, 2)))
        for rows in (used[part] for part in chunks(len(used), pairs.shape[1])):
            tensors = form.tensors[space.regions[elements[rows]], None]
            weighted = maps[rows].swapaxes(2, 3) * measure[rows]
            local = (weighted @ (tensors.real @ maps[rows])).reshape(len(rows), -1) @ pairs
            if len(lossy := np.flatnonzero(tensors.imag.any(axis=(1, 2, 3)))):
                local = local.astype(complex)
                local.imag[lossy] = (weighted[lossy] @ (tensors.imag[lossy] @ maps[rows[lossy]])).reshape(
                    len(lossy), -1
                ) @ pairs
            total.add(
                space.element_dofs[elements[rows]][:, functions], local.reshape(len(rows), len(functions), -1)
            )
        return total.total()

    return together(matrix, forms)
