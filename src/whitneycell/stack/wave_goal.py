"""The fundamental Bloch waves of a condensed cell."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, TypeAlias

import numpy as np

from whitneycell.base.arrays import Array, Sparse
from whitneycell.linalg.blocks import lengths, times
from whitneycell.linalg.protocols import Values
from whitneycell.stack.condensed import CondensedCell
from whitneycell.stack.growth import ADDED, Balance, Demand, Join
from whitneycell.waves.bands import forwardness, phase_of
from whitneycell.waves.exchange import OF_MEANS, OTHER_POLARISATION
from whitneycell.waves.fundamental import Waves, all_waves, choose_fundamental, face_means
from whitneycell.waves.ports import Ports
from whitneycell.waves.slab import QUARTER_TURN

WAVE_TOLERANCE = 2e-3  # of the residual; wavenumbers and face means then err by about 1e-5
# Waves that a small basis makes up have residuals from 0.35 to 1. One below that is followed up.
_CREDIBLE_RESIDUAL, _REAL_RESIDUAL = 0.25, 0.08
_RIVAL_LENIENCE = 4.0
_WITH_H = np.kron(np.diag([1, 0]), np.eye(2)) + np.kron(np.diag([0, 1]), QUARTER_TURN)  # from e and h × n

# Functionals of a field, as a sum of fixed rows with one weight for each wavelength.
Outputs: TypeAlias = Sequence[tuple[Array, Sparse]]


class BlochWaves(NamedTuple):
    """Two forward waves and two backward ones, each pair with the one polarised more along j first.

    Each is scaled so that its largest mean, on the face where that is larger, is 1.
    """

    eigenvalues: Array  # (n, 4), z
    means: Array  # (n, 4, 4): (E_j, E_l, H_j, H_l) of each wave's jump across the cell
    outputs: Array  # (n, rows, 4)
    rivals: Array  # (n, rivals): z of other forward waves; −½, which is no wave, where none was found

    def response(self) -> Array:
        """The face response that has these waves."""
        return np.asarray((self.means * self.eigenvalues[:, None]) @ np.linalg.inv(self.means))

    def unfolded(self, inside: Array) -> Array:
        """Ka on its true branch, given each wave's mean (n, 2, 4) of tangential e over the whole cell.

        The faces tell Ka only up to 2π, but a plane wave's jump is iKa times that mean. A wave that is no
        such thing stays within ±π.
        """
        phases = phase_of(self.eigenvalues)
        seen = (inside.conj() * self.means[:, :2]).sum(axis=1) / (1j * lengths(inside) ** 2)
        unfolded = phases + 2 * np.pi * np.round((seen - phases).real / (2 * np.pi))
        # A mean near zero gives a huge ratio, which is always close to some branch.
        allowed = np.where(np.abs(unfolded) < 3 * np.pi, np.abs(unfolded) / 3, 0.05)
        return np.where((np.abs(phases.imag) < 1) & (np.abs(seen - unfolded) < allowed), unfolded, phases)

    def crowded(self) -> Array:
        """Whether more than two forward waves propagate."""
        phases = phase_of(np.hstack([self.eigenvalues[:, :2], self.rivals]))
        return np.asarray(np.sum(np.abs(phases.imag) < np.minimum(0.1, np.abs(phases.real) / 2), axis=1) > 2)


@dataclass(frozen=True, eq=False)
class WaveGoal:
    """`outputs` are on the space's degrees of freedom.

    Beside the four, the `rivals` other forward waves that decay least are reported, if they are real.
    """

    outputs: Outputs = ()
    rivals: int = 0
    is_needed: bool = True  # if not, the waves are taken from whatever basis other goals grow

    joins: ClassVar[Sequence[Join]] = (ADDED, ADDED, ADDED, np.hstack)

    def exchanged(self, values: Values) -> Values:
        """The outputs must be none, or one along j and the same along l."""
        eigenvalues, means, outputs = (own[..., OTHER_POLARISATION] for own in values[:3])
        return BlochWaves(eigenvalues, OF_MEANS @ means, outputs[:, ::-1], values[3])

    def __call__(self, cell: CondensedCell, indices: Array, ports: Ports, responses: Array) -> Demand:
        plane, among = cell.basis.plane_waves(indices), cell.face.among_four
        count = len(among)
        waves = all_waves(ports.cell(), plane)
        chosen, phases = choose_fundamental(waves, plane), phase_of(waves.eigenvalues)
        decay = np.where(forwardness(phases, waves.power) > 0, np.abs(phases.imag), 1e9)
        is_folded = _are_folded(cell, indices, waves) if self.rivals else np.zeros(decay.shape, bool)
        decay[is_folded] = 1e9
        np.put_along_axis(decay, chosen, np.inf, 1)
        chosen = np.hstack(
            [chosen, np.argsort(decay, axis=1)[:, : min(self.rivals, (decay.shape[1] - count) // 2)]]
        )
        waves, is_folded = waves.take(chosen), np.take_along_axis(is_folded, chosen, 1)
        fields = responses @ (waves.incoming if ports.is_inner.all() else ports.incoming() @ waves.incoming)

        z = waves.eigenvalues
        mixtures = {
            side: np.eye(z.shape[1]) * ((z - side / 2) / np.hypot(np.abs(z), 0.5))[:, None]
            for side in (-1, 1)
        }

        def values(residuals: Array) -> BlochWaves:
            rivals = np.where((_RIVAL_LENIENCE * residuals < _REAL_RESIDUAL) & ~is_folded, z, -0.5)[:, count:]
            rivals = np.pad(rivals, ((0, 0), (0, self.rivals - rivals.shape[1])), constant_values=-0.5)
            means = np.zeros((len(indices), 4, 0))
            if count:
                own = waves.take(np.broadcast_to(np.arange(count), (len(indices), count)))
                means = (
                    _WITH_H @ among.T @ face_means(own, plane, cell.interior.is_symmetric, cell.face.is_cut)
                )
            largest = np.take_along_axis(means, np.abs(means).argmax(axis=1)[:, None], 1)
            scale = 1 / (largest * _larger_side(z[:, :count])[:, None])
            outputs = sum(
                (
                    w[indices, None, None]
                    * (_applied(rows @ cell.interior.unfold, cell.fields) @ fields[..., :count])
                    for w, rows in self.outputs
                ),
                np.zeros((len(indices), self.outputs[0][1].shape[0] if self.outputs else 0, count)),
            )
            return BlochWaves(z[:, :count] @ among, means * scale @ among, outputs * scale @ among, rivals)

        # A wave's error is its residual squared over its flux, which a resonance keeps far below its energy.
        mean_e, mean_h = (lengths(part) for part in np.split(plane.means(waves.jumps), 2, axis=1))
        flux, energy = (
            plane.current[:, 0] * mean_e * mean_h * np.hypot(np.abs(z), 0.5),
            cell.sizes(indices, fields),
        )
        sizes, credible = (
            np.clip(np.sqrt(flux), energy / 10, energy),
            np.full(z.shape, np.inf if self.is_needed else 0),
        )
        sizes[:, count:] = _RIVAL_LENIENCE * energy[:, count:]
        is_followed = (np.abs(phase_of(z[:, count:]).imag) < 0.5) & (not cell.basis.is_ample)
        credible[:, count:] = (is_followed & ~is_folded[:, count:]) * _CREDIBLE_RESIDUAL / _RIVAL_LENIENCE
        return Demand(fields / sizes[:, None], [Balance(0, mixtures)], values, credible)


def _applied(rows: Sparse, fields: Array) -> Array:
    """Most functionals need few degrees of freedom, and the product would copy them all."""
    used = np.unique(rows.tocsr().indices)
    return times(rows.tocsr()[:, used], fields[used])


def _are_folded(cell: CondensedCell, indices: Array, waves: Waves) -> Array:
    """Whether each wave is made of orders that the true lattice lacks, and so runs in another direction."""
    basis, harmonics = cell.basis, cell.basis.harmonics
    if not harmonics.is_extinct.any():
        return np.zeros(waves.eigenvalues.shape, bool)
    spectra = harmonics.at(indices, basis.spectra[:, :, :2][..., basis.on()])
    squares = np.sum(np.abs(spectra @ np.split(waves.jumps, 2, axis=1)[0][:, None]) ** 2, axis=2)
    return np.asarray(squares[:, harmonics.is_extinct].sum(axis=1) > squares.sum(axis=1) / 2)


def _larger_side(z: Array) -> Array:
    """A wave's amplitude, over its jump, on the face where it is larger; the minus face for a tie."""
    return np.where(z.real > 1e-6 * np.abs(z), z + 0.5, z - 0.5)
