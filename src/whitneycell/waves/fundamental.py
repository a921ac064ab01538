"""The Bloch waves of a row of cells, and among them the four that a plane wave excites.

A wave that gains the factor exp(iKa) in each cell has, as the mean of its two faces' states, z times their
difference, with z = −(i/2) cot(Ka/2). Unlike the factor, z keeps its digits at long wavelengths.
"""

from dataclasses import dataclass

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.waves.bands import OPAQUE, forwardness, phase_of
from whitneycell.waves.scattering import Scattering

_DEGENERATE = 1e-7
_INDEPENDENT = 0.3  # the sine of the least angle between the face means of two waves that go one way
_LARGEST_CORRECTION = 0.5  # of the means; more would say that the four waves are not two pairs


@dataclass(frozen=True, eq=False)
class PlaneWaves:
    """How the two polarisations of a plane wave lie in the ports of one face.

    A parity may leave only one of them, or none. Every 2 and 4 in this file then shrinks with it.
    """

    mean: Array  # (n, 2, ports): the mean of tangential e
    profiles: Array  # (n, ports, 2): the fields of unit mean that are nearest to a plane wave
    current: Array  # (n, 1, 1): k times the area, the current that a unit H makes in a unit profile

    def means(self, states: Array) -> Array:
        """The mean e over the mean of h × n, for states (n, 2 ports, waves) of e over current."""
        e, current = np.split(states, 2, axis=1)
        return np.hstack([self.mean @ e, adjoint(self.profiles) @ current / self.current])

    def states(self) -> Array:
        """(n, 2 ports, 4): those whose means are the unit matrix."""
        nothing = np.zeros_like(self.profiles)
        return np.block([[self.profiles, nothing], [nothing, adjoint(self.mean) * self.current]])


@dataclass(frozen=True, eq=False)
class Waves:
    eigenvalues: Array  # (n, waves), z
    incoming: Array  # (n, 2 ports, waves): into one cell, from the minus side and then from the plus side
    jumps: Array  # (n, 2 ports, waves): of the state, across that cell
    shares: Array  # (n, waves), of a plane wave

    def take(self, chosen: Array) -> "Waves":
        eigenvalues, shares = (np.take_along_axis(x, chosen, 1) for x in (self.eigenvalues, self.shares))
        incoming, jumps = (np.take_along_axis(x, chosen[:, None], 2) for x in (self.incoming, self.jumps))
        return Waves(eigenvalues, incoming, jumps, shares)

    @property
    def power(self) -> Array:
        """For a state of unit length; a plane wave in vacuum carries ½."""
        e, current = np.split(self.jumps, 2, axis=1)
        return np.asarray((e * current.conj()).real.sum(axis=1) / (np.abs(self.jumps) ** 2).sum(axis=1))


def adjoint(matrices: Array) -> Array:
    return matrices.conj().swapaxes(-2, -1)


def all_waves(cell: Scattering, plane: PlaneWaves) -> Waves:
    unit = np.broadcast_to(np.eye(cell.t.shape[-1]), cell.t.shape)
    minus = np.block([[unit + cell.r, cell.t_back], [unit - cell.r, -cell.t_back]])
    plus = np.block([[cell.t, cell.r_back + unit], [cell.t, cell.r_back - unit]])
    eigenvalues, incoming = np.linalg.eig(np.linalg.solve(plus - minus, (plus + minus) / 2))
    jumps = (plus - minus) @ incoming
    amplitudes, means = np.linalg.solve(jumps, plane.states()), plane.means(jumps)
    shares = np.einsum("niw,nwi->nw", means, amplitudes)

    # Any mixture of degenerate waves is a wave. Where more than a pair are, take the mixtures excited.
    distances = np.abs(eigenvalues[:, None] - eigenvalues[..., None])
    twins = distances < _DEGENERATE * np.hypot(np.abs(eigenvalues), 0.5)[..., None]
    for n in np.flatnonzero((twins.sum(axis=2) > 1).any(axis=1)):
        groups = twins[n].argmax(axis=1)
        for members in (np.flatnonzero(groups == group) for group in np.flatnonzero(np.bincount(groups) > 1)):
            values, mixtures = np.linalg.eig(means[n][:, members] @ amplitudes[n, members])
            best = np.argsort(-np.abs(values))[: plane.mean.shape[1]]
            best = best[np.abs(values[best]) > _DEGENERATE]
            mixing, replaced = amplitudes[n, members] @ mixtures[:, best], members[: len(best)]
            for vectors in (incoming[n], jumps[n]):
                vectors[:, replaced] = vectors[:, members] @ mixing
            shares[n, members] = np.pad(values[best], (0, len(members) - len(best)))
    return Waves(eigenvalues, incoming, jumps, np.abs(shares) + 1e-300)


def choose_fundamental(waves: Waves, plane: PlaneWaves) -> Array:
    """(n, 4): two forward waves and two backward ones, each pair with the one more along j first."""
    phases, means = phase_of(waves.eigenvalues), plane.means(waves.jumps)
    forward = forwardness(phases, waves.power) > 0
    # How much of a plane wave each wave takes up and carries across one cell.
    reach = np.log(waves.shares) - np.minimum(np.abs(phases.imag), OPAQUE)
    if (count := plane.mean.shape[1]) < 2:
        return np.column_stack([(reach - 1e3 * ~way).argmax(axis=1) for way in (forward, ~forward)])[
            :, : 2 * count
        ]
    parts = np.stack(np.split(means / np.maximum(np.linalg.norm(means, axis=1), 1e-300)[:, None], 2, 1), 1)
    return np.hstack([_best_pair(reach - 1e3 * ~way, parts) for way in (forward, ~forward)])


def _best_pair(reach: Array, parts: Array) -> Array:
    """The wave that reaches furthest, and the best with another polarisation; `parts` is (n, 2, 2, waves)."""
    rows, first = np.arange(len(reach)), reach.argmax(axis=1)
    own = np.linalg.svd(parts[rows, ..., first])[2][:, 0]
    cosines = (np.abs(np.einsum("nc,nfcw->nfw", own.conj(), parts)) ** 2).sum(axis=1)
    second_reach = np.where(1 - cosines > _INDEPENDENT**2, reach, reach - 100)
    second_reach[rows, first] = -np.inf
    pair = np.stack([first, second_reach.argmax(axis=1)], axis=1)
    along_j = np.take_along_axis((np.abs(parts[:, :, 0]) ** 2).sum(axis=1), pair, 1)
    return np.take_along_axis(pair, np.argsort(-along_j, axis=1), 1)


def face_means(four: Waves, plane: PlaneWaves, reciprocal: bool, is_cut: bool) -> Array:
    """(n, 4, 4): E over H × n, of each wave's jump.

    E and H are the means of e and h. On a face that `is_cut`, h is weighted with the waves' own profile of
    e, since a plain mean would count the h that a metal screens as zero. A last, small correction gives any
    mixture of the four its true power, or in a `reciprocal` cell its true reaction with any other.
    """
    transposed = (lambda matrices: matrices.swapaxes(1, 2)) if reciprocal else adjoint
    sign = -1 if reciprocal else 1

    def pairing(e: Array, h: Array) -> Array:
        return np.asarray(transposed(e) @ h + sign * transposed(h) @ e)

    plain = plane.means(four.jumps)
    e, current = np.split(four.jumps @ np.linalg.inv(plain), 2, axis=1)
    h = current / plane.current
    mean_e, unit = plane.mean @ e, np.eye(e.shape[2])

    def correction(mean_h: Array) -> tuple[Array, Array]:
        ratio = np.linalg.solve(pairing(mean_e, mean_h), pairing(e, h))
        return ratio, np.abs(np.linalg.eigvals(ratio) - 1).max(axis=1) > _LARGEST_CORRECTION

    mean_h = transposed(np.split(e, 2, axis=2)[0]) @ h
    if not is_cut:  # but a metal close beside the face screens it too
        plain_h = adjoint(plane.profiles) @ h
        mean_h = np.where(correction(plain_h)[1][:, None, None], mean_h, plain_h)
    ratio, is_too_large = correction(mean_h)
    ratio[is_too_large] = unit
    root = (unit + ratio) / 2
    for _ in range(4):  # Heron's iteration
        root = (root + np.linalg.solve(root, ratio)) / 2
    return np.asarray(np.hstack([mean_e, mean_h]) @ root @ plain)
