"""Maxwell's operator on a meshed cell, as fixed matrices with one scalar weight a wavelength."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from whitneycell.base.arrays import Array, Sparse
from whitneycell.base.errors import InputError
from whitneycell.base.limits import MAX_UNKNOWNS
from whitneycell.base.machine import SMALLER_PROBLEM, require_memory
from whitneycell.base.parallel import Memo
from whitneycell.base.parities import Parity
from whitneycell.coarse.whitney import canonical_functions
from whitneycell.fem.assembly import assemble
from whitneycell.fem.boundary import Samples, face_samples
from whitneycell.fem.forms import CurlCurl, Form, Mass, SurfaceCurlCurl, SurfaceMass
from whitneycell.fem.space import Space
from whitneycell.materials.filling import Filling
from whitneycell.maxwell.coating import alike, surface_matrix
from whitneycell.maxwell.formulation import FOR_E, Formulation
from whitneycell.maxwell.impedance import coated
from whitneycell.maxwell.separation import separate
from whitneycell.mesh.cell_mesh import CellMesh

_UNKNOWNS_PER_ELEMENT = {1: 1.2, 2: 6.4, 3: 18.6}
_BYTES_PER_ENTRY = 110  # of each element's matrix, over all the copies that assembly and scaling hold


@dataclass(frozen=True)
class Term:
    """A form, and its weight. On a mirrored mesh, the matrix is that for two fields of one parity."""

    form: Form
    weights: Array  # (wavelengths,)
    matrix: Sparse  # (dofs, dofs), until it is released


class Operator:
    """a(u, v) = ∫ μ⁻¹ curl u · curl v − k² εu · v for the field e. For h, ε and μ change places.

    Sheets and good conductors add −ik ∫ Y u · v over their surfaces.
    """

    def __init__(
        self, mesh: CellMesh, filling: Filling, order: int, formulation: Formulation = FOR_E
    ) -> None:
        _check_size(len(mesh.tetrahedra), 2 ** len(mesh.mirrors), order)
        self.filling, self.formulation, self.size = filling, formulation, mesh.size
        self._known = Memo()
        self.k = k = 2 * np.pi * mesh.scale / filling.wavelengths
        space = formulation.conductors.cut(Space(mesh, order, filling.conducting, filling.has_impedance))
        self.space, self.coatings = coated(space, filling, formulation)

        epsilon, mu = map(list, formulation.ordered(filling.epsilon, filling.mu))
        inverse_mu = [np.linalg.inv(tensors) for tensors in mu]
        for region, skin in filling.skins.items():
            epsilon[region] = epsilon[region] * (skin.share * skin.slowing**2)[:, None, None]
            inverse_mu[region] = inverse_mu[region] * skin.share[:, None, None]
        self._tensors = epsilon, inverse_mu
        holds_field = np.isin(np.arange(len(filling.conducting)), mesh.regions) & ~filling.conducting
        forms: list[tuple[Form, Array]] = [
            *((CurlCurl(tensors), weights) for tensors, weights in separate(inverse_mu, holds_field)),
            *((Mass(tensors), -(k**2) * weights) for tensors, weights in separate(epsilon, holds_field)),
        ]
        matrices = assemble(self.space, [form for form, _ in forms])
        self.terms = [
            Term(form, np.broadcast_to(weights, k.shape), matrix)
            for (form, weights), matrix in zip(forms, matrices, strict=True)
        ]
        self.symmetric = all(np.array_equal(form.tensors, form.tensors.swapaxes(1, 2)) for form, _ in forms)
        nowhere = np.zeros((len(holds_field), 3, 3))
        for coatings in alike(self.coatings):
            form = (SurfaceCurlCurl if coatings[0].of_curls else SurfaceMass)(nowhere)
            self.terms.append(Term(form, coatings[0].weights, surface_matrix(self.space, coatings)))

    def terms_for(self, parity: Parity, order: int) -> list[Term]:
        """The terms for fields up to an order, which are even or odd only where `parity` is not zero."""
        unused = tuple(axis for axis in self.space.cell_mesh.mirrors if not parity[axis])
        terms = self._known.get(order, lambda: [self._truncated(term, order) for term in self.terms])
        return self._known.get((order, unused), lambda: [self._unfolded(term, unused) for term in terms])

    def _truncated(self, term: Term, order: int) -> Term:
        if order == self.space.order:
            return term
        kept = sparse.diags_array((self.space.dof_orders <= order).astype(float), format="csr")
        kept.eliminate_zeros()
        return replace(term, matrix=kept @ term.matrix @ kept)

    def _unfolded(self, term: Term, axes: Sequence[int]) -> Term:
        matrix = term.matrix
        for axis in axes:
            pairs, images = self.space.mirror_pairs(axis)[0], np.zeros(self.space.count, np.int32)
            images[pairs] = pairs[::-1]
            rows = matrix[images]
            matrix = (
                matrix + sparse.csr_array((rows.data, images[rows.indices], rows.indptr), rows.shape)
            ) / 2
        return replace(term, matrix=matrix)

    def tensors_at(self, index: int) -> tuple[Array, Array]:
        """Those of `Mass` and of `CurlCurl`, each (regions, 3, 3): ε and μ⁻¹, but within a skin."""
        mass, curl_curl = (np.array([t[index % len(t)] for t in each]) for each in self._tensors)
        return mass, curl_curl

    def release(self) -> None:
        """Free the terms' own matrices and the faces' samples, once all systems have been built from them."""
        self.terms, self._known = [replace(term, matrix=None) for term in self.terms], Memo()
        vars(self).pop("faces", None)

    @cached_property
    def faces(self) -> dict[tuple[int, int], Samples]:
        """Like the terms, these serve for an integrand that is even in every mirror."""
        return face_samples(self.space, whole=False)

    @cached_property
    def surface_pairings(self) -> Array:
        """Rows (12, dofs) for ∮ (w × v) · n, which is ∫ curl w · v − w · curl v, for each canonical w."""
        rows = np.zeros((12, self.space.count))
        for (axis, side), face in self.faces.items():
            normal = side * np.eye(3)[axis]
            rows += face.functionals(np.cross(normal, canonical_functions(face.points), axisb=1, axisc=1))
        return rows


def _check_size(elements: int, parts: int, order: int) -> None:
    unknowns = round(elements * _UNKNOWNS_PER_ELEMENT[order])
    if unknowns > MAX_UNKNOWNS:
        raise InputError(
            f"The mesh needs about {unknowns:,} unknowns, and the limit is {MAX_UNKNOWNS:,}. "
            + SMALLER_PROBLEM
        )
    functions = order * (order + 2) * (order + 3) // 2
    require_memory(
        elements / parts * functions**2 * _BYTES_PER_ENTRY, f"Assembling about {unknowns:,} unknowns"
    )
