"""A small basis for the tangential field on the faces across one axis."""

from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np
from scipy import sparse

from whitneycell.base.arrays import Array, Sparse
from whitneycell.fem.face_values import face_values
from whitneycell.linalg.blocks import inner, principal, times
from whitneycell.linalg.superlu import SuperLU
from whitneycell.stack.harmonics import Harmonics
from whitneycell.waves.fundamental import PlaneWaves, adjoint

SKETCH_ROWS = 10  # random rows that measure a residual; too low by a factor of 3 once in 4,000 times
_CURL_LENGTH = 0.1
_AMPLE = 15  # functions for each polarisation
_FAINTEST = 1e-5
_CURL_PENALTY = 1e3  # times a length squared; it leaves 1e-5 or less of any field that has a curl


class FaceForms:
    """Products of fields on the face, as matrices on its unknowns."""

    def __init__(self, harmonics: Harmonics) -> None:
        self._harmonics, self._face = harmonics, harmonics.face
        self._values = face_values(self._face.interior.operator.space, self._face.axis, 0)
        self._on_dofs = self._values.matrix[:, self._face.dofs]
        self.mass, self.curl_curl = self._product(1, 0), self._product(0, 1)

    def without_curl(self, index: int) -> tuple[Sparse, Sparse]:
        """A and B such that A⁻¹ B takes the part without curl; the rest has no divergence of |ε| e."""
        epsilon = np.abs(self._face.interior.operator.filling.at(index)[0]).max(axis=(1, 2))
        weights = epsilon[self._values.regions] / epsilon[self._values.regions].max()
        factors = self._harmonics.factors(self._harmonics.wavevectors[index])
        return self._product(weights, _CURL_PENALTY, factors), self._product(weights, 0, factors)

    def _product(self, of_field: Array | float, of_curl: float, factors: Array | None = None) -> Sparse:
        measure = self._values.measure
        weights = sparse.diags_array(np.concatenate([of_field * measure] * 2 + [of_curl * measure]))
        expand = self._face.expand if factors is None else self._face.expand.multiply(factors).tocsr()
        return (expand.conj().T @ (self._on_dofs.T @ weights @ self._on_dofs) @ expand).tocsr()


class FaceBasis:
    """Each function lies wholly among the unknowns of both faces, or of one: see `Face.only_on`.

    Fields without curl and fields without divergence enter the basis apart. Their energies have opposite
    signs, so a mixture could have none, and would pass for a wave that propagates.

    They are scaled so that waves of unit amplitude at the ports carry about unit power.
    """

    def __init__(self, harmonics: Harmonics, forms: FaceForms, centre: int, sizes: Array) -> None:
        self.harmonics, self.face, self._sizes = harmonics, harmonics.face, sizes[:, None]
        self.is_real = self.face.interior.is_symmetric
        self._norm = self.face.interior.operator.k[centre] * forms.mass + _CURL_LENGTH * forms.curl_curl
        self._supports = {kind: self.face.only_on == kind for kind in np.unique(self.face.only_on).tolist()}
        self._splitters = lru_cache(1)(partial(_splitters, forms, self._supports))
        self.functions, self.only_on = np.zeros((len(self.face), 0)), np.zeros(0, int)

        random = np.random.default_rng(0).standard_normal((len(self.face), SKETCH_ROWS)) / SKETCH_ROWS**0.5
        self.sketch = np.hstack([random * on[:, None] / self._sizes for on in self._supports.values()])
        self.sketch_only_on = np.repeat(list(self._supports), SKETCH_ROWS)
        self.sketch_spectra = harmonics.transform(self.sketch)[0]
        self.spectra, self.products = (
            self.sketch_spectra[..., :0],
            np.zeros((len(harmonics.nodes), 2, len(self.face), 0)),
        )

        zeroth = np.zeros((len(harmonics.orders), 3, 2))
        zeroth[0, :2] = np.eye(2)
        self.plane_currents = harmonics.currents(centre, zeroth)[:, self.face.polarisations]
        self.plane_currents = self.plane_currents.real if self.is_real else self.plane_currents
        self.plane_fields = np.zeros_like(self.plane_currents)
        for on in self._supports.values():
            self.plane_fields[on] = _inverse(self._norm, on)(self.plane_currents[on])

    def __len__(self) -> int:
        return len(self.only_on)

    @property
    def is_ample(self) -> bool:
        """Whether it has grown so large that what only serves a warning should add no more."""
        return len(self) >= _AMPLE * max(len(self.face.polarisations), 1)

    def on(self, *ends: int) -> Array:
        """Which functions are inner ones, or belong to these ends."""
        return np.isin(self.only_on, (0, *ends))

    def split(self, traces: Array) -> tuple[Array, Array]:
        """The coefficients of the nearest fields in the basis, and what is left."""
        coefficients = np.zeros((len(self), traces.shape[1]), np.result_type(traces, self.functions))
        for kind, on in self._supports.items():
            own = self.only_on == kind
            coefficients[own] = inner(self.functions[:, own], times(self._norm, traces * on[:, None]))
        return coefficients, traces - times(self.functions, coefficients)

    def extend(self, traces: Array, floor: float, index: int, insist: bool = False) -> None:
        """Add what the basis lacks of these traces, where its extension into the cell exceeds `floor`.

        To `insist` is to add the strongest such part in any case.
        """
        known, (weighted, without_curl) = len(self), self._splitters(index)
        if insist:
            strongest = principal(self._sizes * self.split(traces)[1])[0].max(initial=0)
            floor = min(floor, max(strongest / 3, _FAINTEST))
        for kind, on in self._supports.items():
            own = traces * on[:, None]
            curl_free = np.zeros(own.shape, np.result_type(own, weighted.dtype))
            curl_free[on] = without_curl[kind](times(weighted, own)[on])
            for part in (curl_free, own - curl_free):
                self._append(part, kind, floor)
        if len(self) > known:
            spectra, products = self.harmonics.transform(self.functions[:, known:])
            self.spectra = np.concatenate([self.spectra, spectra], axis=-1)
            self.products = np.concatenate([self.products, products], axis=-1)

    def _append(self, traces: Array, kind: int, floor: float) -> None:
        strengths, mixtures = principal(self._sizes * self.split(traces)[1])
        fresh = traces @ (mixtures / strengths)[:, strengths > floor]
        for _ in range(2):
            fresh = self.split(fresh)[1]
            squares, mixtures = np.linalg.eigh(inner(fresh, times(self._norm, fresh)))
            kept = squares > 1e-13 * squares.max(initial=0)
            fresh = fresh @ (mixtures[:, kept] / np.sqrt(squares[kept]))
        self.functions = np.hstack([self.functions, fresh])
        self.only_on = np.append(self.only_on, np.full(fresh.shape[1], kind))

    def plane_waves(self, indices: Array) -> PlaneWaves:
        """On the inner functions."""
        inner_ones = self.on()
        mean = self.harmonics.at(indices, self.spectra[:, 0, self.face.polarisations])[..., inner_ones]
        mean = np.broadcast_to(mean.real if self.is_real else mean, (len(indices), *mean.shape[1:]))
        profiles = adjoint(mean)
        current = self.face.interior.operator.k[indices, None, None] * self.face.area
        return PlaneWaves(mean, profiles @ np.linalg.inv(mean @ profiles), current)


def _splitters(
    forms: FaceForms, supports: dict[int, Array], index: int
) -> tuple[Sparse, dict[int, Callable[[Array], Array]]]:
    penalised, weighted = forms.without_curl(index)
    return weighted, {kind: _inverse(penalised, on) for kind, on in supports.items()}


def _inverse(matrix: Sparse, on: Array) -> Callable[[Array], Array]:
    return SuperLU(matrix[on][:, on], "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})
