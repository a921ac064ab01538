"""The microscopic fields e, h, d and b of a combination of modes, in the mesh's scaled lengths."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.fem.boundary import face_samples
from whitneycell.fem.evaluation import evaluate, locate, placed
from whitneycell.fem.quadrature import simplex_rule
from whitneycell.fem.space import Space
from whitneycell.maxwell.operator import Operator


@dataclass(frozen=True)
class Solution:
    """The fields of some modes: e, or h if the operator is for h."""

    operator: Operator
    coefficients: Array  # (dofs, modes)


@dataclass(frozen=True, eq=False)
class Microscopic:
    solutions: Sequence[Solution]
    index: int  # of the wavelength

    @property
    def operator(self) -> Operator:
        return self.solutions[0].operator

    @property
    def size(self) -> Array:
        return self.space.size

    @property
    def space(self) -> Space:
        """One of the solutions' spaces. All have the same elements."""
        return self.solutions[0].operator.space

    def in_elements(self, weights: Array, elements: Array, reference: Array) -> dict[str, Array]:
        """Each field as (elements, points, 3), at reference points (3, 1 or elements, points)."""
        regions, ik = self.space.regions[elements], 1j * self.solutions[0].operator.k[self.index]
        fields = np.zeros((4, len(elements), reference.shape[2], 3), complex)
        ends = np.cumsum([solution.coefficients.shape[1] for solution in self.solutions])
        for solution, share in zip(self.solutions, np.split(weights, ends[:-1]), strict=True):
            operator = solution.operator
            value, curl = evaluate(operator.space, solution.coefficients @ share, elements, reference)
            mass, curl_curl = (tensors.swapaxes(1, 2)[regions] for tensors in operator.tensors_at(self.index))
            flux, ordered = curl / (operator.formulation.sign * ik), operator.formulation.ordered
            fields += [*ordered(value, flux @ curl_curl), *ordered(value @ mass, flux)]
        return dict(zip("ehdb", fields, strict=True))

    def at(self, weights: Array, points: Array) -> dict[str, Array]:
        """Each field as (n, 3), at points (n, 3)."""
        return {name: f[:, 0] for name, f in self.in_elements(weights, *locate(self.space, points)).items()}

    def positions(self, elements: Array, reference: Array) -> Array:
        """Where the reference points (3, points) lie in each element: (elements, points, 3)."""
        return placed(self.space.nodes[elements], reference[:, None])[0]

    def face_fluxes(self) -> Array:
        """(12, modes): the fluxes of d, then of b, through the six faces, integrated directly."""
        fluxes = []
        for solution in self.solutions:
            operator = solution.operator
            heavy = operator.tensors_at(self.index)[0]
            ik = operator.formulation.sign * 1j * operator.k[self.index]
            faces = face_samples(operator.space).items()
            normals = [(face, face.uniform(np.eye(3)[[axis]])) for (axis, _), face in faces]
            own = np.vstack([face.functionals(normal, tensors=heavy) for face, normal in normals])
            other = np.vstack([face.functionals(normal, curl=True) for face, normal in normals]) / ik
            fluxes.append(np.vstack(operator.formulation.ordered(own, other)) @ solution.coefficients)
        return np.hstack(fluxes)

    def energy_of_difference(self, weights: Array, other: "Microscopic", other_weights: Array) -> Array:
        """On each element, ∫ |δe| |δd| + |δh| |δb| between two solutions on one mesh."""
        points, quadrature = simplex_rule(3, 2 * self.space.order - 1)
        where = np.arange(len(self.space.nodes)), points[:, None]
        first, second = self.in_elements(weights, *where), other.in_elements(other_weights, *where)
        size = {name: np.linalg.norm(first[name] - second[name], axis=2) for name in first}
        volumes = np.abs(np.linalg.det(placed(self.space.nodes, points[:, None])[1]))
        return np.asarray((volumes * (size["e"] * size["d"] + size["h"] * size["b"])) @ quadrature)
