"""A slab of any number of condensed cells, between two half-spaces."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import ClassVar, NamedTuple, TypeAlias

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.linalg.protocols import Values
from whitneycell.maxwell.boundaries.half_space import HalfSpace
from whitneycell.stack.condensed import CondensedCell
from whitneycell.stack.face_basis import FaceBasis
from whitneycell.stack.growth import ADDED, LARGEST, Balance, Demand, Join
from whitneycell.waves.exchange import OTHER_POLARISATION
from whitneycell.waves.fundamental import adjoint
from whitneycell.waves.ports import Ports
from whitneycell.waves.scattering import Scattering, join, repeat, waves_between

THIN_SLABS = 6
_TOLERANCE, _TIGHTEST = 5e-3, 2e-5
_MANY_ELEMENTS = 600


def slab_tolerance(layers: int, elements: int) -> float:
    """Of the residual. Each layer adds about its square to the error of t and r.

    A mesh of few `elements` is that of plain layers. It errs far less, and more digits cost it little.
    """
    share = min(np.sqrt(10 / layers), np.clip(elements / _MANY_ELEMENTS, 0.1, 1))
    return float(max(_TOLERANCE * share, _TIGHTEST))


class End:
    """A half-space on the face at one end, at some wavelengths; None is a perfect conductor."""

    def __init__(self, basis: FaceBasis, side: int, half_space: HalfSpace | None, indices: Array) -> None:
        self._basis, self._indices, self._on = basis, indices, basis.on(side)
        self._lit = lit = basis.face.polarisations
        self.side, self.half_space, harmonics = side, half_space, basis.harmonics
        self.spectra = harmonics.at(indices, basis.spectra[..., self._on])
        if half_space is not None:
            wavevectors = harmonics.wavevectors_at(indices)
            of_orders, self._of_rest = half_space.admittance(indices, wavevectors, harmonics.cutoff)
            self._of_orders = basis.face.area * of_orders
            self._incident = (
                2
                * basis.face.area
                * half_space.plane_admittance(indices, wavevectors[:, 0])[:, lit[:, None], lit]
            )

    @cached_property
    def admittance(self) -> Array:
        """(n, ports, ports)"""
        ports = np.eye(self._on.sum())
        return self._tested(
            self._basis.functions[:, self._on], self.spectra, self._of_orders @ self.spectra, ports
        )

    def scattering(self) -> Scattering:
        """From the incident wave's tangential E to the ports, as seen from the half-space's side."""
        count, unit, waves = len(self._indices), np.eye(self._on.sum()), np.eye(len(self._lit))
        if self.half_space is None:
            t, r, r_back = np.zeros((len(unit), len(waves))), -waves, -unit
            return Scattering(*(np.tile(block, (count, 1, 1)) for block in (t, r, t.T, r_back)))
        mean, inverse = self.spectra[:, 0, self._lit], np.linalg.inv(unit + self.admittance)
        t = inverse @ (adjoint(mean) @ self._incident)
        return Scattering(t, mean @ t - waves, 2 * mean @ inverse, 2 * inverse - unit)

    def loads(self, e: Array, incident: Array, full: bool) -> Array:
        """What the half-space adds to the face's balance, for the field e (n, ports, solutions)."""
        basis, spectrum = self._basis, self._of_orders @ (self.spectra @ e[:, None])
        spectrum[:, 0, self._lit] -= self._incident @ incident
        if not full:
            sketch = basis.harmonics.at(self._indices, basis.sketch_spectra)
            return -1j * self._tested(basis.sketch, sketch, spectrum, e)
        products = basis.harmonics.at(self._indices, basis.products[..., self._on])[0]
        rest = np.tensordot(self._of_rest[0], products, 1) @ e
        return np.asarray(-1j * (basis.harmonics.currents(self._indices[0], spectrum[0]) + rest))

    def _tested(self, tests: Array, test_spectra: Array, spectrum: Array, e: Array) -> Array:
        products = self._basis.harmonics.at(
            self._indices, tests.conj().T @ self._basis.products[..., self._on]
        )
        left, right = (part.reshape(len(part), 3 * part.shape[1], -1) for part in (test_spectra, spectrum))
        return np.asarray(adjoint(left) @ right + (self._of_rest[..., None, None] * products).sum(axis=1) @ e)


Ends: TypeAlias = tuple[End, End]


class Row:
    """The slab's waves, for unit incident E along j and l from the minus side, then from the plus side.

    Where the cell has one parity, its ends admit one polarisation, and 2 stands for each 4 below.

    `cells` are those whose fields are kept apart; the runs of others between them are joined.
    """

    def __init__(self, ports: Ports, ends: Ends, layers: int, cells: list[int]) -> None:
        self._ports, self._layers, self._position = ports, layers, {}
        pieces = [ends[0].scattering()]
        for previous, cell in zip([-1, *cells], cells, strict=False):
            if cell > previous + 1:
                pieces.append(repeat(ports.cell(), cell - previous - 1))
            self._position[cell] = len(pieces)
            pieces.append(ports.cell(*self._ends_of(cell)))
        self._forward, self._backward = waves_between([*pieces, ends[1].scattering().reverse()])

    @property
    def jones(self) -> Array:
        """(n, 4, 4): [[r, t_back], [t, r_back]]"""
        return np.hstack([self._backward[0], self._forward[-1]])

    def incoming(self, cell: int) -> Array:
        """(n, all ports, 4): the waves into that cell."""
        position = self._position[cell]
        waves = np.hstack([self._forward[position], self._backward[position + 1]])
        return np.asarray(self._ports.incoming(*self._ends_of(cell)) @ waves)

    def trace(self, side: int) -> Array:
        """(n, ports, 4): e on the face at one end."""
        position = 1 if side < 0 else -2
        return np.asarray(self._forward[position] + self._backward[position])

    def _ends_of(self, cell: int) -> list[int]:
        return [side for side, last in ((-1, 0), (1, self._layers - 1)) if cell == last]


class SlabWaves(NamedTuple):
    jones: Array  # (n, 4, 4): [[r, t_back], [t, r_back]]
    amplitudes: Array  # (n, 2, orders, 2, 2): tangential e of each order on each end, lit from the minus side
    transmitted: Array  # (n, 2, 2): the power into the plus side is Re(E* · this · E), per area and per k


@dataclass(frozen=True, eq=False)
class SlabGoal:
    layers: int
    before: HalfSpace
    after: HalfSpace | None
    orders: Array | slice = field(default_factory=lambda: slice(1))  # the harmonics that are reported

    joins: ClassVar[Sequence[Join]] = (ADDED,) * 3

    def ends(self, cell: CondensedCell, indices: Array) -> Ends:
        return End(cell.basis, -1, self.before, indices), End(cell.basis, 1, self.after, indices)

    def __call__(self, cell: CondensedCell, indices: Array, ports: Ports, responses: Array) -> Demand:
        # Whatever wave runs in the slab is found in the two cells at either end.
        cells = sorted({n % self.layers for n in (0, 1, -2, -1)})
        ends, count = self.ends(cell, indices), 2 * len(cell.face.polarisations)
        row = Row(ports, ends, self.layers, cells)
        fields = np.concatenate([responses @ row.incoming(n) for n in cells], axis=2)
        incident = np.sqrt(cell.interior.operator.k[indices, None] * cell.face.area)
        largest = cell.sizes(indices, fields).reshape(len(indices), -1, count).max(axis=1)
        scale = 1 / np.clip(largest, 1e-9 * incident, incident)[:, None]

        pick = {
            n: own[None]
            for n, own in zip(cells, np.hsplit(np.eye(count * len(cells)), len(cells)), strict=True)
        }
        balances = [Balance(0, {1: pick[n], -1: pick[n + 1]}) for n in cells if n + 1 in pick]
        for end, n, lit in zip(ends, (cells[0], cells[-1]), np.split(np.eye(count), 2), strict=True):
            if end.half_space is not None:
                outside = partial(end.loads, row.trace(end.side) * scale, lit * scale)
                balances.append(Balance(end.side, {end.side: pick[n]}, outside))
        values = partial(self._values, cell, ports, ends, row)
        return Demand(fields * np.tile(scale, len(cells)), balances, values)

    def _values(self, cell: CondensedCell, ports: Ports, ends: Ends, row: Row, residuals: Array) -> Values:
        among = cell.face.among_four
        traces = [row.trace(end.side) @ among[:, :2] for end in ends]
        amplitudes = [
            end.spectra[:, self.orders, :2] @ e[:, None] for end, e in zip(ends, traces, strict=True)
        ]
        transmitted = np.zeros((len(row.jones), 2, 2), complex)
        if self.after is not None:
            transmitted = adjoint(traces[1]) @ ends[1].admittance @ traces[1] / cell.face.area
        return SlabWaves(among.T @ row.jones @ among, np.stack(amplitudes, axis=1), transmitted)


class ThinSlabsGoal(SlabGoal):
    """Gives (n, `THIN_SLABS`, 4, 4), the Jones matrices of one cell, of two, and so on; and their residual.

    They serve only an estimate, so they stop driving the face basis once that has grown large.
    """

    joins: ClassVar[Sequence[Join]] = (ADDED, LARGEST)

    def exchanged(self, values: Values) -> Values:
        return values[0][..., OTHER_POLARISATION[:, None], OTHER_POLARISATION], values[1]

    def __call__(self, cell: CondensedCell, indices: Array, ports: Ports, responses: Array) -> Demand:
        demand = super().__call__(cell, indices, ports, responses)
        return replace(demand, credible=0.0) if cell.basis.is_ample else demand

    def _values(self, cell: CondensedCell, ports: Ports, ends: Ends, row: Row, residuals: Array) -> Values:
        before, after = ends[0].scattering(), ends[1].scattering().reverse()
        slabs = [join(join(before, ports.cell(-1, 1)), after)]
        first, last = join(before, ports.cell(-1)), join(ports.cell(1), after)
        for _layer in range(THIN_SLABS - 1):
            slabs.append(join(first, last))
            first = join(first, ports.cell())
        among = cell.face.among_four
        return (among.T @ np.stack([slab.matrix() for slab in slabs], axis=1) @ among, residuals.max(axis=1))
