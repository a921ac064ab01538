"""Growing a condensed cell from the residuals of what is wanted of it.

A residual has two parts: loads inside a cell, and currents that do not balance on a face. Both are handed
as loads to the *periodic* cell. Its answer holds what is missing, since evanescent fields stay near their
face and care little for what lies beyond the next one.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol, TypeAlias

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.base.errors import InputError
from whitneycell.linalg.blocks import lengths, principal, times
from whitneycell.linalg.protocols import Values
from whitneycell.stack.condensed import CondensedCell
from whitneycell.stack.face import SIDES
from whitneycell.stack.interior import Corrector
from whitneycell.waves.ports import Ports

_FOCUS = 0.15  # one step mends the directions of the residual that are at least this share of the strongest
_FACE_FOCUS = 2.0  # face functions cost most, so they are chosen more strictly
_LESSON = 0.4  # of the tolerance: the faintest part of another cell's solution that is kept
_MOST_DIRECTIONS = 8
_STALLED = 0.7  # of the residual, left after a step
_ROUND_OFF = 1e-16
_BATCH_ENTRIES = 1_000_000
_EXPLORING_STEPS, _MOST_STEPS_ALONE = 2, 20


@dataclass(frozen=True, eq=False)
class Balance:
    """Currents that should add up to zero on a face, for some solutions."""

    end: int  # the end of the slab that the face is, or 0 for one between cells
    mixtures: dict[int, Array]  # by side, (n, fields, solutions): whose currents on that side count
    # The currents into a half-space: as random rows (n, rows, solutions), or with True in full for n = 1.
    outside: Callable[[bool], Array] | None = None


@dataclass(frozen=True, eq=False)
class Demand:
    """Solutions in a condensed cell, at n wavelengths, scaled so that their residuals are relative."""

    coefficients: Array  # (n, the model's fields, fields): each of a solution in one cell
    balances: Sequence[Balance]
    values: Callable[[Array], Values]  # the answers, given the residual (n, fields) of each field
    # (n, fields) or one for all: a field with a larger residual than this is made up, and need not converge.
    credible: Array | float = np.inf


Join: TypeAlias = Callable[[Sequence[Array]], Array]
ADDED: Join = np.add.reduce
LARGEST: Join = np.maximum.reduce

_Judgement = tuple[list[Demand], list[Array], Array]


class Goal(Protocol):
    @property
    def joins(self) -> Sequence[Join]:
        """For each of its values, what makes one of those that the parities give."""

    def __call__(self, cell: CondensedCell, indices: Array, ports: Ports, responses: Array) -> Demand: ...


class ExchangeableGoal(Goal, Protocol):
    def exchanged(self, values: Values) -> Values:
        """Its values for the other polarisation, if the two axes across the stack can change places."""


class GrowingCell:
    """A model for `sweep`. `periodic` solves the periodic cell at `centre`, on the interior's dofs.

    `apart` solves it with the two faces left free. That alone reaches what only an end of a slab has.
    """

    patience = 12

    def __init__(
        self,
        cell: CondensedCell,
        sizes: tuple[Array, Array],
        goals: Sequence[Goal],
        centre: int,
        tolerance: float,
        periodic: Corrector | None,
        apart: Corrector | None,
    ) -> None:
        self.cell, self._face, self._goals = cell, cell.face, goals
        self._face_sizes, self._bubble_sizes = (size[:, None] for size in sizes)
        self._centre, self._tolerance, self._periodic = centre, tolerance, periodic
        self._noise = _ROUND_OFF / cell.interior.operator.k**2  # no basis brings the residual below this
        self._last: tuple[object, _Judgement] | None = None
        self._mended = -1, np.inf  # where the last step was taken, and the residual before it
        self._solves = [solve for solve in (periodic, apart) if solve is not None]

    def start(self, seeds: int) -> None:
        """Begin with plane waves, and with random fields that can find what symmetry hides from those."""
        basis, face = self.cell.basis, self._face
        basis.extend(basis.plane_fields / lengths(self._face_sizes * basis.plane_fields), 1e-6, self._centre)
        self._open_ports(0, self._centre)
        random = np.random.default_rng(1).standard_normal((len(face), seeds)) * self._face_sizes
        currents = np.hstack([basis.plane_currents, random])
        sides = SIDES if face.only_on.any() else SIDES[1:]
        loads = np.hstack([face.loads(side, currents * self._allowed(face.only_on, side)) for side in sides])
        answers = np.hstack([solve(loads) for solve in self._solves])
        self._add(self.cell.normalised(answers), _FOCUS / 4, self._centre)
        for _ in range(_EXPLORING_STEPS if seeds else 0):
            self.enrich(self._centre, exploring=True)

    def converge(self, index: int) -> None:
        for _ in range(_MOST_STEPS_ALONE):
            if self.residuals(np.array([index]))[0] <= self._tolerance / 2:
                break
            self.enrich(index)

    def drop_solvers(self) -> None:
        """Free their memory, until `learn_from` brings others."""
        self._periodic, self._solves = None, []

    def learn_from(self, other: "GrowingCell") -> None:
        """Add the solutions of a cell that has converged at its centre, and take over its solvers."""
        self._centre, self._periodic, self._solves = other._centre, other._periodic, other._solves
        self.cell.centre, self.cell.near_faces = other.cell.centre, other.cell.near_faces
        demands, of_fields, _ = other._judged(np.array([self._centre]))
        needed = [
            d.coefficients[0][:, (own <= d.credible)[0]] for d, own in zip(demands, of_fields, strict=True)
        ]
        fields = times(other.cell.fields, np.hstack(needed))
        floor = _LESSON * self._tolerance
        self._take(self.cell.news(fields, floor, is_relative=False), floor, self._centre)

    def __len__(self) -> int:
        """The size of a plain reduced model that costs as much."""
        return max(len(self.cell) // 2, 2 * len(self.cell.basis))

    def demands(self, indices: Array) -> list[Demand]:
        try:
            ports, responses = self.cell.ports(indices)
            return [goal(self.cell, indices, ports, responses) for goal in self._goals]
        except np.linalg.LinAlgError:
            is_static = self._noise[indices].max() > 1e-4
            raise InputError(
                "The cell's waves cannot be found. "
                + (
                    "At such a long wavelength round-off takes over: stay below 1e7 cells, or use wc.static."
                    if is_static
                    else "A wavelength may lie exactly on a resonance without loss: move it slightly."
                )
            ) from None

    def residuals(self, indices: Array) -> Array:
        worst = np.concatenate([self._judged(batch)[2] for batch in self._batches(indices)])
        return np.asarray(worst - self._noise[indices])

    def evaluate(self, indices: Array) -> tuple[Values, Array]:
        """The values of each goal in turn, and last the residual."""
        parts = []
        for demands, of_fields, worst in map(self._judged, self._batches(indices)):
            values = (demand.values(own) for demand, own in zip(demands, of_fields, strict=True))
            parts.append((*(array for arrays in values for array in arrays), worst))
        joined = tuple(map(np.concatenate, zip(*parts, strict=True)))
        noise = self._noise[indices]
        return (*joined[:-1], np.maximum(joined[-1], noise)), joined[-1] - noise

    def enrich(self, index: int, exploring: bool = False) -> None:
        """While `exploring`, the fields that are not credible count too."""
        face, inside, on_faces = self._face, [], {side: [np.zeros((len(self._face), 0))] for side in SIDES}
        demands, of_fields, (worst,) = self._judged(np.array([index]))
        # A smooth trace can be faint beside its field, and yet be all that is missing.
        is_stalled = self._mended[0] == index and worst > _STALLED * self._mended[1] and not exploring
        self._mended = index, worst
        for demand, own in zip(demands, of_fields, strict=True):
            if not (is_needed := (own <= demand.credible) | exploring).any():
                continue
            loads = self.cell.loads(index, demand.coefficients[0] * is_needed)
            currents = {side: times(face.lift(side).T, loads) for side in SIDES}
            inside.append(loads - sum(face.loads(side, currents[side]) for side in SIDES))
            for balance in demand.balances:
                side = balance.end if balance.end and face.only_on.any() else 1
                on_faces[side].append(self._imbalance(balance, currents, face.only_on, True)[0])

        # Each part as loads, with the rows in which its length is measured.
        loads = np.hstack(inside)
        parts = [(loads, times(face.bubbles.T, loads) / self._bubble_sizes)]
        for side, columns in on_faces.items():
            unbalanced = np.hstack(columns)
            parts.append((face.loads(side, unbalanced), unbalanced / self._face_sizes))
        found = [principal(rows) for _, rows in parts]
        ranked = np.sort(np.concatenate([strengths for strengths, _ in found]))[::-1][:_MOST_DIRECTIONS]
        if not len(ranked):
            return
        in_cell, *in_faces = (strengths.max(initial=0) for strengths, _ in found)
        is_stalled = is_stalled and max(in_faces) > in_cell
        floor = min(max(_FOCUS * ranked[0], self._tolerance / 4), ranked[0])
        strongest = [mixtures[:, strengths >= max(floor, ranked[-1])] for strengths, mixtures in found]
        loads = np.hstack([part @ mixtures for (part, _), mixtures in zip(parts, strongest, strict=True)])
        # New face functions are fitted to this wavevector; at normal incidence, to the factorised wavelength.
        at = index if face.interior.seams else self._centre
        self._add(
            np.hstack([self._carried(solve, at)(loads) for solve in self._solves]), _FOCUS, at, is_stalled
        )

    def _carried(self, solve: Corrector, index: int) -> Corrector:
        return self.cell.basis.harmonics.carried(solve, self._centre, index)

    def _add(self, corrections: Array, share: float, index: int, insist: bool = False) -> None:
        self._take(self.cell.news(corrections, share), share, index, insist)

    def _take(self, fields: Array, share: float, index: int, insist: bool = False) -> None:
        known = len(self.cell.basis)
        self.cell.basis.extend(
            np.hstack([self._face.trace(side, fields) for side in SIDES]), _FACE_FOCUS * share, index, insist
        )
        self.cell.extend(fields, index)
        self._open_ports(known, index)

    def _open_ports(self, first: int, index: int) -> None:
        """Add fields that have each new face function on either face."""
        functions, only_on = self.cell.basis.functions[:, first:], self.cell.basis.only_on[first:]
        if not functions.size:
            return
        lifts = {side: times(self._face.lift(side), functions) for side in SIDES}
        minus, plus = (lifts[side][:, only_on == 0] for side in SIDES)
        near, jumps = [plus + minus, *(lifts[side][:, only_on == side] for side in SIDES)], plus - minus
        if self._periodic is None or not jumps.size:
            fields = self.cell.relieved(np.hstack([*near, jumps]), index)
        else:
            jumps = jumps - self._carried(self._periodic, index)(self.cell.loads_of(index, jumps))
            # The real part of such a field has the whole of the jump.
            fields = np.hstack(
                [self.cell.relieved(np.hstack(near), index), jumps.real if self.cell.basis.is_real else jumps]
            )
        self.cell.extend(fields, index)

    def _judged(self, indices: Array) -> _Judgement:
        """The demands, the residual of each of their fields, and the worst at each wavelength."""
        key = (len(self.cell), len(self.cell.basis), indices.tobytes())
        if self._last is None or self._last[0] != key:
            self._last = key, self._judge(indices)
        return self._last[1]

    def _judge(self, indices: Array) -> _Judgement:
        demands, of_fields = self.demands(indices), []
        for demand in demands:
            inside, *on_faces = self.cell.sketched_loads(indices, demand.coefficients)
            currents, residuals = dict(zip(SIDES, on_faces, strict=True)), lengths(inside)
            for balance in demand.balances:
                imbalance = lengths(self._imbalance(balance, currents, self.cell.basis.sketch_only_on, False))
                involved = sum(mixture != 0 for mixture in balance.mixtures.values())
                residuals = np.maximum(residuals, (np.minimum(involved, 1) * imbalance[:, None]).max(axis=2))
            of_fields.append(np.nan_to_num(residuals, nan=1e9, posinf=1e9))
        needed = [own * (own <= demand.credible) for demand, own in zip(demands, of_fields, strict=True)]
        return demands, of_fields, np.hstack(needed).max(axis=1)

    def _imbalance(self, balance: Balance, currents: dict[int, Array], only_on: Array, full: bool) -> Array:
        total = sum(currents[side] @ mixture for side, mixture in balance.mixtures.items())
        if balance.outside is not None:
            total = total + balance.outside(full)
        return np.asarray(total * self._allowed(only_on, balance.end))

    @staticmethod
    def _allowed(only_on: Array, end: int) -> Array:
        return np.isin(only_on, (0, end))[:, None]

    def _batches(self, indices: Array) -> list[Array]:
        entries = len(self.cell) ** 2 + 3 * len(self.cell.basis.harmonics.orders) * len(self.cell.basis)
        return np.array_split(indices, min(len(indices), 1 + len(indices) * entries // _BATCH_ENTRIES))
