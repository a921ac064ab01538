"""A sweep whose model learns from whole solves at a few scattered samples.

That is for an operator that one factorisation cannot precondition far from its own sample.
"""

from collections.abc import Iterator
from typing import Protocol, runtime_checkable

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.base.parallel import checkpoint
from whitneycell.linalg.protocols import Job, Model, Values

# A sample that fails so much nearer to one that passed than to any that was solved has met a resonance
# of the model alone. Those are narrow, and any step moves them.
_ISOLATED = 0.3


@runtime_checkable
class Learner(Model, Protocol):
    places: Array  # (samples, dimensions), in which distance tells how much two samples differ

    def learn(self, index: int) -> Values:
        """Solve at this sample from the start, and take the solution into the basis."""


def serve_scattered(
    job: Job, model: Learner, first: int, wanted: Array, largest: int, answers: dict[int, Values]
) -> None:
    """Add to `answers` until the model is too large. It starts as one that has converged at `first`."""
    solved, passed = [first], [first]

    def left_of(indices: Array) -> Array:
        if not len(indices):
            return indices
        values, residuals = model.evaluate(indices)
        for row in np.flatnonzero(residuals <= job.acceptable):
            answers[indices[row]] = tuple(value[row : row + 1] for value in values)
            passed.append(indices[row])
        return np.asarray(indices[residuals > job.acceptable])

    for level in _coarse_to_fine(model.places, first, wanted):
        failed, nudged = left_of(level), set()
        while len(failed) and len(model) < largest:
            checkpoint()
            index = int(failed[0])
            to_passed, to_solved = (_distances(model.places, index, to).min() for to in (passed, solved))
            if to_passed < _ISOLATED * to_solved and index not in nudged:
                model.enrich(index)
                nudged.add(index)
            else:
                answers[index], failed = model.learn(index), failed[1:]
                solved.append(index)
            failed = left_of(failed)


def _distances(places: Array, index: int, others: Array | list[int]) -> Array:
    return np.asarray(np.linalg.norm(places[others] - places[index], axis=1))


def _coarse_to_fine(places: Array, first: int, wanted: Array) -> Iterator[Array]:
    """Ever larger lots of samples, each sample the farthest from all before it."""
    gaps, count = _distances(places, first, wanted), 2
    yield wanted[gaps == 0]
    gaps[gaps == 0] = -1
    while (left := int(np.sum(gaps >= 0))) > count:
        lot = []
        for _ in range(count):
            lot.append(farthest := int(gaps.argmax()))
            gaps = np.minimum(gaps, _distances(places, wanted[farthest], wanted))
            gaps[farthest] = -1
        yield wanted[lot]
        count = 2 * count if count < 256 else left
    yield wanted[gaps >= 0]
