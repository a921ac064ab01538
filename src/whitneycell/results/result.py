"""The result of a homogenization."""

import warnings
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.base.axes import axis_number
from whitneycell.base.checks import check_choice, check_index, check_whole
from whitneycell.base.errors import AccuracyWarning, InputError
from whitneycell.base.limits import MAX_SLAB_LAYERS
from whitneycell.base.settings import Settings
from whitneycell.coarse import canonical
from whitneycell.coarse.excitation import Mode, mode_weights
from whitneycell.coarse.fit import unit_combinations
from whitneycell.coarse.whitney import CoarseFields
from whitneycell.geometry.cell import Cell
from whitneycell.geometry.lattice import planes_across
from whitneycell.geometry.serial import cell_to_data
from whitneycell.results.diagnostics import Diagnostics, MeshReport, SingularValues, diagnose, singular_values
from whitneycell.results.homogeneous_slab import HomogeneousSlab, slab_doubts
from whitneycell.results.solved import AlongSweep
from whitneycell.waves.bands import bloch_waves
from whitneycell.waves.continuum import Continuum, medium_of, response_of, waves_of
from whitneycell.waves.impedance import impedances, unmixed
from whitneycell.waves.slab import cascade
from whitneycell.waves.slab_error import Comparisons, difference, slab_errors


@dataclass(frozen=True, eq=False, repr=False)
class Result(AlongSweep):
    """The data of `wc.Result`. Shapes are given for one wavelength; a sweep adds a leading axis."""

    cell: Cell
    wavelength: Array  # in vacuum, in the cell's unit
    settings: Settings
    eta: Array  # (12, 24)
    psi_eh: Array  # (24, modes), the modes' canonical components of E and H
    psi_db: Array  # (12, modes), those of D and B
    face_response: Array | None  # (3, 4, 4), along each axis; None for the boundary-value families
    error_estimate: Array  # discretisation error of η[:6, :6], relative to its largest entry
    mesh: MeshReport
    warnings: tuple[str, ...]
    version: str  # of the package that computed it
    modes: str  # the family that was used; `settings.modes` is what was asked for
    notes: tuple[str, ...] = ()  # what was done to the model; unlike warnings, no reason for doubt
    swept_unit: str | None = None  # in which the sweep was given; None for wavelengths in the cell's unit
    # For the error of slabs: see `Comparisons`. None if it was not measured.
    _compared_response: Array | None = None  # (3, 4, 4)
    _thin_slab_errors: Array | None = None  # (3, thin slabs)
    _jump_errors: Array | None = None  # (3,)
    _error_factors: Array | None = None  # (2,): `share` and `shape`
    _seen_phases: Array | None = None  # (3,): see `bloch_waves`; None for a rectangular lattice
    _waves: dict[int, tuple[Array, Array]] = field(default_factory=dict, init=False)

    @property
    def epsilon(self) -> Array:
        """(3, 3), in D = εE + ξH."""
        return self.eta[..., 0:3, 0:3]

    @property
    def xi(self) -> Array:
        """(3, 3), in D = εE + ξH."""
        return self.eta[..., 0:3, 3:6]

    @property
    def zeta(self) -> Array:
        """(3, 3), in B = ζE + μH."""
        return self.eta[..., 3:6, 0:3]

    @property
    def mu(self) -> Array:
        """(3, 3), in B = ζE + μH."""
        return self.eta[..., 3:6, 3:6]

    @property
    def dispersion(self) -> Array:
        """(6, 12): the response of D and B to the shear and the twist of E and H."""
        return self.eta[..., 0:6, 6:18]

    def slab(self, layers: int, axis: str = "z", *, model: str = "lattice") -> HomogeneousSlab:
        """Transmission and reflection of `layers` cells stacked along `axis`, in vacuum.

        `model="lattice"` cascades the cell's face response. `model="local"` is a homogeneous slab with
        the parameters η[:6, :6]: less accurate, and the only one for the boundary-value families.
        Its `error_estimate` is against the real slab, and a large one raises an `AccuracyWarning`.
        """
        layers, number = check_whole("layers", layers, 1, MAX_SLAB_LAYERS), axis_number(axis)
        is_local = check_choice("model", model, ("lattice", "local")) == "local"
        response = response_of(*self._local_waves(number)) if is_local else self._response(number)
        slab, measured, error = cascade(response, layers), self._comparisons(number), None
        if measured is not None:
            best = measured.response if self.face_response is None else self._response(number)
            of_mesh, of_model = slab_errors(best, measured, layers)
            of_model = of_model + (difference(slab, cascade(best, layers)) if is_local else 0)
            error, name = self._shaped(of_mesh + of_model), f"{layers} layer{'s' * (layers > 1)} along {axis}"
            for doubt in slab_doubts(of_mesh, of_model, self.swept, name, self.settings.accuracy == "draft"):
                warnings.warn(doubt, AccuracyWarning, stacklevel=2)
        t, r, t_back, r_back = map(self._shaped, slab)
        return HomogeneousSlab(t, r, t_back, r_back, error)

    def wavenumbers(self, axis: str = "z") -> Array:
        """(2,) Bloch wavenumbers K of the forward waves, exp(iKx), per unit length.

        Re Ka is within ±π at the longest wavelength, and continuous from there along a sweep. Where
        the box holds two planes of lattice points, a is their spacing.
        """
        number = axis_number(axis)
        return self._shaped(self._bloch_waves(number)[0][:, :2] / self.cell.size[number])

    def index(self, axis: str = "z") -> Array:
        """(2,) refractive indices n = K / k of the forward waves, ordered like `wavenumbers`.

        A forward wave carries power, or decays, along +`axis`. Re n < 0 where its phase runs the other way.
        """
        return self._shaped(self._swept(self.wavenumbers(axis)) / self._k[:, None])

    def impedance(self, axis: str = "z") -> Array:
        """(2,) impedances z of the forward waves, relative to vacuum's and ordered like `wavenumbers`.

        z is the wave's mean tangential E over its H, on the cell's face: |E| / |H|, with the phase of
        (E × H*) · axis. In a cell with no mirror plane across the axis, the backward waves have others.
        """
        return self._shaped(impedances(forward_states(self, axis)))

    def continuum(self, axis: str = "z") -> Continuum:
        """The homogeneous medium whose slabs along `axis` behave as the lattice's do."""
        number = axis_number(axis)
        medium = self._shaped(medium_of(*self._bloch_waves(number), self._k * self.cell.size[number]))
        return Continuum(medium[..., :2, :2], medium[..., 2:, 2:], medium[..., :2, 2:], medium[..., 2:, :2])

    @cached_property
    def diagnostics(self) -> Diagnostics:
        """The defects of reciprocity and passivity, the size of spatial dispersion, and Ka."""
        if self.face_response is None:
            phases = [self._local_waves(axis)[0] for axis in range(3)]
        else:
            phases = [self._bloch_waves(axis)[0][:, :2] for axis in range(3)]
        return diagnose(self.eta, self._shaped(np.abs(phases).max(axis=2).T))

    @property
    def singular_values(self) -> SingularValues:
        """The singular values of Ψ^EH, Ψ^DB and η, with the residual of the fit."""
        return singular_values(self.psi_eh, self.psi_db, finite_eta(self))

    def low_rank(self, rank: int) -> Array:
        """(12, 24): the best approximation of η of this rank. It errs by the next singular value."""
        rank = check_whole("rank", rank, 1, 12)
        left, values, right = np.linalg.svd(finite_eta(self), full_matrices=False)
        return np.asarray((left[..., :rank] * values[..., None, :rank]) @ right[..., :rank, :])

    @property
    def edge_circulations(self) -> Array:
        """(24, modes): of e along the 12 edges, then of h, in the cell's unit."""
        size, inputs = np.array(self.cell.size), self._swept(self.psi_eh)
        k, scaled = self._scaled()
        means = [
            canonical.edge_means(inputs[:, rows], k, scaled) for rows in (canonical.E_ROWS, canonical.H_ROWS)
        ]
        return self._shaped(np.hstack(means) * np.tile(size.repeat(4), 2)[:, None])

    @property
    def face_fluxes(self) -> Array:
        """(12, modes): of d through the 6 faces, then of b, in the cell's unit squared."""
        size, fluxes = np.array(self.cell.size), self._swept(self.psi_db)
        means = [
            canonical.face_means(fluxes[:, rows[:6]], self._k, size)
            for rows in (canonical.E_ROWS, canonical.H_ROWS)
        ]
        return self._shaped(np.hstack(means) * np.tile((size.prod() / size).repeat(2), 2)[:, None])

    def coarse_fields(self, mode: Mode, index: int | None = None) -> CoarseFields:
        """E, H, D and B of a mode: its number, or words such as "mean H along z".

        For a sweep, `index` says at which of its wavelengths.
        """
        n = check_index(index, len(self._k))
        weights = self._weights(mode, n)
        return CoarseFields(
            self._k[n], self._swept(self.psi_eh)[n] @ weights, self._swept(self.psi_db)[n] @ weights
        )

    def __repr__(self) -> str:
        count = len(self._k)
        return f"<Result: {self.modes} modes, {count} {self.swept.plural if count > 1 else self.swept.name}>"

    @cached_property
    def _cell_data(self) -> Any:
        return cell_to_data(self.cell, np.atleast_1d(self.wavelength))

    @property
    def _k(self) -> Array:
        return np.ravel(2 * np.pi / self.wavelength)

    def _scaled(self) -> tuple[Array, Array]:
        """The wavenumbers and the sides, with the longest side as the unit."""
        scale = max(self.cell.size)
        return self._k * scale, np.array(self.cell.size) / scale

    def _swept(self, values: Array) -> Array:
        return values if np.ndim(self.wavelength) else values[None]

    def _shaped(self, values: Array) -> Array:
        return values if np.ndim(self.wavelength) else np.asarray(values[0])

    def _weights(self, mode: Any, index: int) -> Array:
        k, size = self._scaled()
        combinations = unit_combinations(self.modes, self._swept(self.psi_eh)[[index]], k[[index]], size)
        return mode_weights(mode, combinations[0])

    def _response(self, axis: int) -> Array:
        if self.face_response is None:
            raise InputError(
                f"modes={self.modes!r} has no face response, and so no lattice slab, wavenumbers, index, "
                'impedance or continuum parameters. Leave modes out, or use slab(..., model="local").'
            )
        return self._swept(self.face_response)[:, axis]

    def _comparisons(self, axis: int) -> Comparisons | None:
        saved = self._compared_response, self._thin_slab_errors, self._jump_errors
        if self._error_factors is None or any(values is None for values in saved):
            return None
        along = [self._swept(np.asarray(values))[:, axis] for values in saved]
        return Comparisons(*along, *self._swept(self._error_factors).T)

    def _bloch_waves(self, axis: int) -> tuple[Array, Array]:
        if axis not in self._waves:
            seen = 0 if self._seen_phases is None else self._swept(self._seen_phases)[self._k.argmin(), axis]
            planes = planes_across(self.cell.lattice, axis)
            self._waves[axis] = bloch_waves(self._response(axis), self._k, planes, seen)
        return self._waves[axis]

    def _local_waves(self, axis: int) -> tuple[Array, Array]:
        return waves_of(self._swept(finite_eta(self))[:, :6, :6], axis, self._k * self.cell.size[axis])


def forward_states(result: Result, axis: str) -> Array:
    """(wavelengths, 4, 2): E and H of the two forward waves on the cell's face."""
    phases, states = result._bloch_waves(axis_number(axis))
    noise = np.clip(np.nan_to_num(np.ravel(result.error_estimate)), 1e-4, 1e-2)
    return unmixed(phases[:, :2], states[..., :2], noise)


def finite_eta(result: Result) -> Array:
    """η, for a use that cannot take NaN."""
    if not np.isfinite(result.eta).all():
        raise InputError("η is undefined for this cell; the result's warnings say why")
    return result.eta


def saved_cell(result: Result) -> Any:
    """The cell as it is saved. A material that is a function is reduced to its values at the first call."""
    return result._cell_data
