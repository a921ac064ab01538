"""A system projected on a small basis.

The projection uses the transpose, and so stays complex-symmetric. The basis holds the solutions for
the outputs as well as for the loads, so an output's error is the *product* of two residuals.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.linalg.blocks import inner, lengths, orthonormal, times
from whitneycell.linalg.protocols import Values
from whitneycell.linalg.solvers import Solve
from whitneycell.linalg.system import Pencil, System

RESIDUAL_TOLERANCE = 3e-3  # measured: η errs by 0.001 to 0.1 times the square of the residual
_LOOSEST_RESIDUAL = 2e-2
_TINY = 500  # unknowns; for so few, a tenth of the residual costs next to nothing
_SKETCH_ROWS = 24  # random rows that measure a residual; too low by a factor of 3 once in 10⁸ times
_BATCH_ENTRIES = 500_000


class ReducedModel:
    """Works in unknowns scaled as at the wavelength `centre`, where lengths measure field energy."""

    patience = 5

    def __init__(self, system: System, centre: int, solve: Solve, tolerance: float, largest: int) -> None:
        self._system, self._solve, self._tolerance = system, solve, tolerance
        self._scale = system.pencil.scale(centre)[:, None]
        self._matrix_weights, self._matrices = system.pencil.weights, system.pencil.matrices
        self._output_weights, self._outputs = system.fixed("outputs")

        shape = (len(self._scale), system.at("loads", centre).shape[1])
        rows = (
            system.probes if system.pencil.symmetric else system.probes[:0]
        )  # else they would need adjoint solves
        probes = system.at("outputs", centre)[rows].T
        parts = [part for part in system.parts if part.loads is not None or part.outputs is not None]
        self._load_count = shape[1]
        self._side_weights = np.array([part.weights for part in parts]).T
        self._sides = self._scale * np.array(
            [
                np.hstack(
                    [
                        np.zeros(shape) if part.loads is None else part.loads,
                        np.zeros(probes.shape) if part.outputs is None else part.outputs[rows].T,
                    ]
                )
                for part in parts
            ]
        )

        # Room for the whole basis, so that it grows without a copy. Untouched pages cost nothing.
        kind = np.result_type(
            self._sides, self._side_weights, self._matrix_weights, *(m.dtype for m in self._matrices)
        )
        self._room = np.empty((shape[0], largest + self._sides.shape[2]), kind, order="F")
        self.basis = self._room[:, :0]
        self._sketch = np.random.default_rng(0).standard_normal((_SKETCH_ROWS, shape[0]))
        self._sketched_sides = self._sketch @ self._sides
        self._sketched = np.zeros((len(self._matrices), _SKETCH_ROWS, 0))
        self._small_matrices = np.zeros((len(self._matrices), 0, 0))
        self._small_sides = np.zeros((len(parts), 0, self._sides.shape[2]))
        self._small_outputs = np.zeros((len(self._outputs), len(self._outputs[0]), 0))

    def __len__(self) -> int:
        return int(self.basis.shape[1])

    def residuals(self, indices: Array) -> Array:
        return self.evaluate(indices)[1]

    def evaluate(self, indices: Array) -> tuple[Values, Array]:
        """At these wavelengths, the outputs and the largest relative residual."""
        batches = 1 + len(indices) * self.basis.shape[1] ** 2 // _BATCH_ENTRIES
        outputs, residuals = [], []
        for batch in np.array_split(indices, min(batches, len(indices))):
            coefficients = self._coefficients(batch)
            sides = np.tensordot(self._side_weights[batch], self._sketched_sides, 1)
            residual = sides - np.tensordot(self._matrix_weights[batch], self._sketched, 1) @ coefficients
            residuals.append((lengths(residual) / lengths(sides)).max(axis=-1))
            rows = np.tensordot(self._output_weights[batch], self._small_outputs, 1)
            outputs.append(rows @ coefficients[..., : self._load_count])
        weights, direct = self._system.fixed("direct")
        total = np.concatenate(outputs) + (np.tensordot(weights[indices], direct, 1) if direct else 0)
        return (total,), np.nan_to_num(np.concatenate(residuals), nan=np.inf)

    def enrich(self, index: int) -> None:
        """Add what the factorisation at the centre makes of the residual at this one.

        With fixed materials these are the next derivatives at the factorised wavelength, and unlike
        derivatives they exist for tabulated materials too.
        """
        sides = np.tensordot(self._side_weights[index], self._sides, 1)
        fields = self._scale * times(self.basis, self._coefficients(np.array([index]))[0])
        weighted = zip(self._matrix_weights[index], self._matrices, strict=True)
        residual = sides - self._scale * sum(weight * times(matrix, fields) for weight, matrix in weighted)
        residual = residual / lengths(sides)
        correction = (
            self._solve(orthonormal(residual, self._tolerance / 3) / self._scale, checked=False) / self._scale
        )
        for _ in range(2):  # the second pass removes what round-off left of the first
            correction = orthonormal(correction - times(self.basis, inner(self.basis, correction)))
        self._extend(correction)

    def _coefficients(self, indices: Array) -> Array:
        matrices = np.tensordot(self._matrix_weights[indices], self._small_matrices, 1)
        sides = np.tensordot(self._side_weights[indices], self._small_sides, 1)
        try:
            return np.linalg.solve(matrices, sides)
        except np.linalg.LinAlgError:
            return np.asarray(np.linalg.pinv(matrices) @ sides)

    def _extend(self, new: Array) -> None:
        old, self.basis = self.basis, self._room[:, : self.basis.shape[1] + new.shape[1]]
        self.basis[:, old.shape[1] :] = new
        fields = self._scale * new
        projected, sketched = [], []
        for matrix, small in zip(self._matrices, self._small_matrices, strict=True):
            image = self._scale * times(matrix, fields)
            columns = times(self.basis.T, image)
            if self._system.pencil.symmetric:
                rows = columns[: old.shape[1]].T
            else:
                rows = times(old.T, self._scale * times(matrix.T, fields)).T
            projected.append(np.hstack([np.vstack([small, rows]), columns]))
            sketched.append(times(self._sketch, image))
        self._small_matrices = np.array(projected)
        self._sketched = np.concatenate([self._sketched, sketched], axis=2)
        self._small_sides = np.concatenate([self._small_sides, new.T @ self._sides], axis=1)
        self._small_outputs = np.concatenate(
            [self._small_outputs, [times(c, fields) for c in self._outputs]], axis=2
        )


@dataclass(frozen=True, eq=False)
class SystemJob:
    """The outputs (wavelengths, rows, loads) of a system, for `sweep`."""

    system: System
    looseness: float = 1.0
    keeps_solutions: bool = False  # as a second value, which only a direct solve gives

    @property
    def tolerance(self) -> float:
        residual = self.looseness * RESIDUAL_TOLERANCE * (0.1 if len(self.system.pencil) <= _TINY else 1)
        # Without symmetry the basis lacks the adjoint solutions, so errors are of first order.
        return residual ** (1 if self.system.pencil.symmetric else 2)

    @property
    def acceptable(self) -> float:
        return max(self.tolerance, float(_LOOSEST_RESIDUAL ** (1 if self.system.pencil.symmetric else 2)))

    @property
    def pencils(self) -> list[Pencil]:
        return [self.system.pencil]

    def model(self, index: int, solves: Sequence[Solve], largest: int) -> ReducedModel:
        return ReducedModel(self.system, index, solves[0], self.tolerance, largest)

    def alone(self, index: int, solves: Sequence[Solve]) -> Values:
        solutions, outputs = self.system.solve(index, solves[0])
        return (outputs[None], solutions[None]) if self.keeps_solutions else (outputs[None],)
