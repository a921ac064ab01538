"""The cell, projected on a few fields whose traces lie in a face basis. It is a Galerkin method throughout.

Test functions are conjugated, so power is conserved whatever the basis. For a symmetric operator the basis
is real, which keeps reciprocity too.
"""

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.linalg.blocks import Columns, inner, lengths, principal, times
from whitneycell.stack.face import SIDES
from whitneycell.stack.face_basis import SKETCH_ROWS, FaceBasis
from whitneycell.stack.interior import Block, Corrector
from whitneycell.waves.ports import Ports


class CondensedCell:
    """`fields` (dofs, n) are orthonormal in coordinates whose length measures energy at `centre`.

    `near_faces` solves, at that wavelength, in the elements beside the faces with the faces held at zero.
    """

    def __init__(self, basis: FaceBasis, centre: int, bubble_sizes: Array, near_faces: Corrector) -> None:
        self.centre, self.near_faces = centre, near_faces
        self.basis, self.face, self.interior = basis, basis.face, basis.face.interior
        has_curl = abs(self.interior.expand_curl).sum(axis=0) > 0
        self._sizes = self.interior.sizes(self.interior.expand, has_curl, centre)[:, None]
        self._weights = np.array([block.weights for block in self.interior.blocks]).T
        self.fields = self._coordinates = np.zeros((len(self._sizes), 0))
        self._rooms = Columns(len(self._sizes)), Columns(len(self._sizes))
        self._traces = {side: np.zeros((0, 0)) for side in SIDES}

        random = np.random.default_rng(0).standard_normal((len(bubble_sizes), SKETCH_ROWS))
        inside = self.face.bubbles @ (random / bubble_sizes[:, None] / SKETCH_ROWS**0.5)
        self._sketch = np.hstack([inside, *(self.face.lift(side) @ basis.sketch for side in SIDES)])
        self._small = np.zeros((len(self.interior.blocks), 0, 0))
        self._sketched = np.zeros((len(self.interior.blocks), self._sketch.shape[1], 0))

    def __len__(self) -> int:
        return int(self.fields.shape[1])

    def ports(self, indices: Array) -> tuple[Ports, Array]:
        """The cell as a network, and (n, fields, ports): its field for a unit wave into each port."""
        used = [self.basis.on(side) for side in SIDES]
        traces = np.vstack([self._padded(side)[on] for side, on in zip(SIDES, used, strict=True)])
        matrices = np.tensordot(self._weights[indices], self._small, 1) - 1j * inner(traces, traces)
        responses = np.linalg.solve(matrices, -2j * traces.conj().T[None])
        sides = np.repeat(SIDES, np.sum(used, axis=1))
        is_inner = np.concatenate([self.basis.only_on[on] == 0 for on in used])
        return Ports(traces @ responses - np.eye(len(traces)), sides, is_inner), responses

    def sizes(self, indices: Array, coefficients: Array) -> Array:
        """(n, fields): the square root of each field's electric and magnetic energy."""
        terms = len(self.interior.terms)
        energies = [
            np.abs((coefficients.conj() * (small @ coefficients)).sum(axis=1))
            for small in self._small[:terms]
        ]
        total = np.einsum("nt,tnw->nw", np.abs(self._weights[indices, :terms]), energies)
        # Permittivities of opposite sign can cancel, and the coordinates' length overstates a smooth field.
        return np.asarray(np.maximum(np.sqrt(total), lengths(coefficients) / 100))

    def sketched_loads(self, indices: Array, coefficients: Array) -> list[Array]:
        """Random rows of the loads that these fields need: inside, on the minus face and on the plus face."""
        loads = np.tensordot(self._weights[indices], self._sketched, 1) @ coefficients
        return np.split(loads, [SKETCH_ROWS, SKETCH_ROWS + self.basis.sketch.shape[1]], axis=1)

    def loads(self, index: int, coefficients: Array) -> Array:
        """(dofs, n): all of them, at one wavelength."""
        return self._applied(self.interior.blocks, index, times(self._coordinates, coefficients))

    def loads_of(self, index: int, fields: Array, only_near: bool = False) -> Array:
        """The same for any fields, perhaps only in the elements beside the faces."""
        blocks = self.face.near_blocks if only_near else self.interior.blocks
        return self._applied(blocks, index, self._sizes * self.interior.coordinates(fields))

    def normalised(self, fields: Array) -> Array:
        return np.asarray(fields / lengths(self._sizes * self.interior.coordinates(fields)))

    def news(self, fields: Array, share: float, is_relative: bool = True) -> Array:
        """What the model lacks of `fields`: the directions down to this share of the strongest, now 1.

        Unless it `is_relative`, the share is of 1 itself, and they keep their lengths.
        """
        if self.basis.is_real and np.iscomplexobj(fields):
            fields = np.hstack([fields.real, fields.imag])
        left = self._left_of(self._left_of(self._sizes * self.interior.coordinates(fields)))
        strengths, mixtures = principal(left)
        unit = strengths.max(initial=1e-300) if is_relative else 1
        mixtures = mixtures[:, strengths >= share * unit] / unit
        return self.face.admissible(self._expanded(left @ mixtures)[0])

    def extend(self, fields: Array, index: int) -> None:
        """Add these fields, less whatever of their traces is not in the face basis."""
        if not fields.size:
            return
        # Cut off abruptly, the surplus would leave loads beside the face, whose echo would swell its basis.
        surplus, _ = self._split(fields)
        new, _ = self._orthonormal(fields - self.relieved(surplus, index))
        # That magnified the round-off in the ties and the traces, which would compound from step to step.
        fields = self.face.admissible(self._expanded(new)[0])
        surplus, traces = self._split(fields)
        new, mixing = self._orthonormal(fields - surplus)
        for side in SIDES:
            old = self._padded(side)
            self._traces[side] = np.hstack([old, np.hstack([old, traces[side]]) @ mixing])
        self._project(new)

    def relieved(self, fields: Array, index: int) -> Array:
        """Fields with the same traces, which need no load in the elements beside the faces."""
        solve = self.basis.harmonics.carried(self.near_faces, self.centre, index)
        relief = solve(self.loads_of(index, fields, only_near=True))
        return np.asarray(fields - (relief.real if self.basis.is_real else relief))

    def _split(self, fields: Array) -> tuple[Array, dict[int, Array]]:
        """The extension of what the face basis lacks of the traces, and the coefficients of the rest."""
        parts = {side: self.basis.split(self.face.trace(side, fields)) for side in SIDES}
        surplus = sum(times(self.face.lift(side), left) for side, (_, left) in parts.items())
        return np.asarray(surplus), {side: coefficients for side, (coefficients, _) in parts.items()}

    def _orthonormal(self, fields: Array) -> tuple[Array, Array]:
        """The coordinates of what is new, and that as a mixture of the model's fields and these."""
        coordinates = self._sizes * self.interior.coordinates(fields)
        overlaps = inner(self._coordinates, coordinates)
        left, scale = coordinates - times(self._coordinates, overlaps), lengths(coordinates)
        strengths, mixtures = principal(left / scale)
        mixtures = (mixtures / strengths / scale[:, None])[:, strengths > 1e-6]
        return left @ mixtures, np.vstack([-overlaps @ mixtures, mixtures])

    def _project(self, new: Array) -> None:
        if not new.shape[1]:
            return
        old, blocks = self.fields, self.interior.blocks
        fields, with_same_curl = self._expanded(new)
        for room, columns in zip(self._rooms, (fields, new), strict=True):
            room.append(columns)
        self.fields, self._coordinates = (room.array for room in self._rooms)
        values = [with_same_curl if block.ignores_gradients else fields for block in blocks]
        projected: dict[int, Array] = {}
        sketched: dict[int, Array] = {}
        # Blocks with the same rows share one pass over the basis.
        for key in {id(block.rows) for block in blocks}:
            members = [n for n, block in enumerate(blocks) if id(block.rows) == key]
            images = np.hstack([blocks[n].times(values[n][blocks[n].columns]) for n in members])
            rows = blocks[members[0]].rows
            products = inner(self.fields[rows], images), times(self._sketch[rows].T, images)
            for found, product in zip((projected, sketched), products, strict=True):
                found.update(zip(members, np.hsplit(product, len(members)), strict=True))
        grown = []
        for n, (block, small) in enumerate(zip(blocks, self._small, strict=True)):
            if self.interior.is_symmetric:
                below = projected[n][: old.shape[1]].T
            else:
                below = times(old[block.columns].T, times(block.matrix.T, values[n][block.rows].conj())).T
            grown.append(np.hstack([np.vstack([small, below]), projected[n]]))
        self._small = np.array(grown)
        self._sketched = np.concatenate([self._sketched, [sketched[n] for n in range(len(blocks))]], axis=2)

    def _padded(self, side: int) -> Array:
        """Older fields have no part in the face functions that came after them."""
        return np.pad(self._traces[side], ((0, len(self.basis) - len(self._traces[side])), (0, 0)))

    def _left_of(self, coordinates: Array) -> Array:
        return np.asarray(coordinates - times(self._coordinates, inner(self._coordinates, coordinates)))

    def _expanded(self, coordinates: Array) -> tuple[Array, Array]:
        unknowns = coordinates / self._sizes
        return times(self.interior.expand, unknowns), times(self.interior.expand_curl, unknowns)

    def _applied(self, blocks: list[Block], index: int, coordinates: Array) -> Array:
        return self.interior.apply(blocks, index, *self._expanded(coordinates))
