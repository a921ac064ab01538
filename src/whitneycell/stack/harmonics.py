"""The diffraction orders of fields on a face: their amplitudes in the plane waves exp(i(q + G) · x)."""

import math
from copy import copy

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from whitneycell.base.arrays import Array
from whitneycell.base.axes import across
from whitneycell.fem.face_values import face_values, facet_sides
from whitneycell.fem.space import Space
from whitneycell.geometry.lattice import are_extinct
from whitneycell.linalg.blocks import times
from whitneycell.stack.face import Face
from whitneycell.stack.interior import Corrector

_INTERPOLATION_ERROR = 1e-9
_FIELD_AND_CURL = np.array([[1.0, 1, 0], [0, 0, 1]])


class Harmonics:
    """The orders with |G| up to `cutoff`, the zeroth first, for the wavevectors q (n, 2) across the axis.

    A *spectrum* is (orders, 3, fields): the amplitudes of e_j, e_l and the normal part of curl e. Spectra
    vary slowly with q, so they are taken at a few nodes, and `interpolation` (n, nodes) gives the rest.
    """

    face: Face  # once they are put `on` one

    def __init__(self, space: Space, axis: int, wavevectors: Array, cutoff: float) -> None:
        sides = across(axis)
        self.wavevectors, self.cutoff, self._size = wavevectors, cutoff, space.size[sides]
        reach = (cutoff * self._size / (2 * np.pi)).astype(int)
        orders = np.mgrid[-reach[0] : reach[0] + 1, -reach[1] : reach[1] + 1].reshape(2, -1).T
        radii = np.linalg.norm(2 * np.pi * orders / self._size, axis=1)
        self.orders = orders[np.argsort(radii, kind="stable")[: np.sum(radii <= cutoff)]]
        self.is_extinct = are_extinct(space.cell_mesh.lattice, axis, self.orders)
        self.nodes, self.interpolation = _nodes(wavevectors, float(np.hypot(*self._size)))

        values = face_values(space, axis, cutoff + np.linalg.norm(wavevectors, axis=1).max())
        self._points, self._measure, self._matrix = values.points, values.measure, values.matrix
        self._waves = [
            np.exp(-2j * np.pi * np.outer(np.arange(-most, most + 1), along / side))
            for most, along, side in zip(reach, self._points.T, self._size, strict=True)
        ]
        self._rows, self._is_image = self.orders + reach, np.zeros((0, 2), bool)

    def on(self, face: Face) -> "Harmonics":
        own, space = copy(self), face.interior.operator.space
        own.face, own._matrix = face, self._matrix[:, face.dofs]
        own._is_image = np.array(
            [np.isin(face.dofs, space.partners(side)[0][1]) for side in across(face.axis)]
        ).T
        return own

    def only(self, indices: Array) -> "Harmonics":
        """The same for these of the wavevectors alone, which need fewer nodes."""
        fewer = copy(self)
        fewer.nodes, weights = _nodes(self.wavevectors[indices], float(np.hypot(*self._size)))
        fewer.interpolation = np.zeros((len(self.wavevectors), len(fewer.nodes)))
        fewer.interpolation[indices] = weights
        return fewer

    def carried(self, solve: Corrector, centre: int, index: int) -> Corrector:
        """A solver for the wavevector at `centre`, made to serve that at `index`.

        The ties alone would leave the whole change of phase on their seam. This spreads it over the cell.
        """
        change, face = self.wavevectors[index] - self.wavevectors[centre], self.face
        if not change.any():
            return solve
        wave = np.exp(1j * face.interior.positions[:, across(face.axis)] @ change)[:, None]
        return lambda loads: face.admissible(wave * solve(wave.conj() * loads))

    def orders_within(self, reach: float) -> Array:
        """The first of the orders: those with |G| up to `reach`."""
        return np.asarray(self.orders[np.linalg.norm(2 * np.pi * self.orders / self._size, axis=1) <= reach])

    def wavevectors_at(self, indices: Array) -> Array:
        """(n, orders, 2): q + G."""
        return np.asarray(self.wavevectors[indices, None] + 2 * np.pi * self.orders / self._size)

    def at(self, indices: Array, at_nodes: Array) -> Array:
        """Anything known at the nodes, along its first axis, at these wavevectors; one row serves for all."""
        return at_nodes if len(at_nodes) == 1 else np.tensordot(self.interpolation[indices], at_nodes, 1)

    def transform(self, fields: Array) -> tuple[Array, Array]:
        """At each node, the spectrum of `fields` (unknowns, n), and (2, unknowns, n): their products with
        every unknown under ∫ e · v*, and under the same of the curls."""
        spectra, products = [], []
        for q in self.nodes:
            values = times(self._matrix, self.factors(q) * times(self.face.expand, fields))
            values = values.reshape(3, len(self._points), -1) * self._measure[:, None]
            shifted = (values * np.exp(-1j * self._points @ q)[:, None]).swapaxes(0, 1)
            shifted = shifted.reshape(len(self._points), -1)
            spectrum = np.array([self._waves[1] @ (wave[:, None] * shifted) for wave in self._waves[0]])
            spectra.append(spectrum[*self._rows.T].reshape(len(self.orders), 3, -1) / self.face.area)
            products.append([self._tested(q, values * part[:, None, None]) for part in _FIELD_AND_CURL])
        return np.array(spectra), np.array(products)

    def currents(self, index: int, spectrum: Array) -> Array:
        """(unknowns, n): the product of each unknown's conjugate spectrum with this one."""
        q, count = self.wavevectors[index], spectrum.shape[2]
        table = np.zeros((*map(len, self._waves), 3 * count), complex)
        table[*self._rows.T] = spectrum.reshape(len(spectrum), -1)
        second = self._waves[1].conj().T
        values = sum(
            wave.conj()[:, None] * (second @ row) for wave, row in zip(self._waves[0], table, strict=True)
        )
        values = values * (self._measure * np.exp(1j * self._points @ q) / self.face.area)[:, None]
        return self._tested(q, values.reshape(-1, 3, count).swapaxes(0, 1))

    def factors(self, q: Array) -> Array:
        """What the ties across the axis make of each of the face's degrees of freedom."""
        return np.asarray(np.exp(1j * self._is_image @ (q * self._size))[:, None]) if q.any() else np.ones(1)

    def _tested(self, q: Array, values: Array) -> Array:
        on_dofs = times(self._matrix.T, values.reshape(self._matrix.shape[0], -1))
        return times(self.face.expand.T, self.factors(q).conj() * on_dofs)


def choose_cutoff(space: Space, axis: int, order: int, wavenumber: float, most_orders: int) -> float:
    """Orders as short as the face's elements resolve, and well past `wavenumber`, where they propagate."""
    sides = space.size[across(axis)]
    resolved = 1.5 * order / facet_sides(space, axis).min()
    affordable = np.sqrt(4 * np.pi * most_orders / sides.prod())
    return float(
        max(min(resolved, affordable, np.pi * most_orders / sides.max()), wavenumber + 13 / sides.max())
    )


def _nodes(wavevectors: Array, diameter: float) -> tuple[Array, Array]:
    """Chebyshev's nodes along the wavevectors' principal directions; or the wavevectors, if fewer."""
    distinct, which = np.unique(wavevectors, axis=0, return_inverse=True)
    directions = np.linalg.eigh(np.cov(distinct.T, ddof=0))[1]
    lines, weights = [], []
    for along in (wavevectors @ directions).T:
        middle, half = (along.max() + along.min()) / 2, np.ptp(along) / 2
        count = 1
        while 2 * (half * diameter / 2) ** count / math.factorial(count) > _INTERPOLATION_ERROR:
            count += 1
        nodes, places = chebpts1(count), (along - middle) / (half or 1)
        lines.append(middle + half * nodes)
        weights.append(chebvander(places, count - 1) @ np.linalg.inv(chebvander(nodes, count - 1)))
    if len(distinct) <= len(lines[0]) * len(lines[1]):
        return distinct, np.eye(len(distinct))[which.ravel()]
    grid = np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1).reshape(-1, 2)
    return grid @ directions.T, np.einsum("ni,nj->nij", *weights).reshape(len(wavevectors), -1)
