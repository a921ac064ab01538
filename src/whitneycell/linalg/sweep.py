"""Answers at every wavelength: from reduced models where they pay, else one wavelength at a time."""

import threading
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import compress
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from whitneycell.base.arrays import Array
from whitneycell.base.parallel import checkpoint, together
from whitneycell.linalg.protocols import Job, Model, Values
from whitneycell.linalg.scattered import Learner, serve_scattered
from whitneycell.linalg.solvers import Solve

_FEWEST_WAVELENGTHS = 3  # a reduced model costs about three direct solves
_WIDEST_BAND = 10.0  # one scaling of the unknowns serves this ratio of wavelengths
_LARGEST_BASIS = 220  # past this, a new factorisation is cheaper than a larger model
_GROWING_DEAR = (36, 75)
_LOOSEST = 0.06
_PROMISING_RESIDUAL = 1e-2
_SAMPLES_EACH_SIDE = 8
_DIRECT_AFTER_FAILURE = 10
_FEW_UNKNOWNS = 25_000  # for these, a factorisation costs only a few steps of a model, and little memory
_STEPS_IF_FEW = 25


class Batch(NamedTuple):
    """A job for each parity of one question, and what joins their answers."""

    jobs: Sequence[Job]
    join: Callable[[Sequence[Values]], Values]
    only: Array | None = None  # the wavelengths to answer for, if not all


_Task: TypeAlias = tuple[Job, dict[int, Values]]  # with its answers so far, by wavelength


def sweep(k: Array, batches: Sequence[Batch], fast: bool, report: Callable[[float], None]) -> list[Values]:
    """Each batch's answers. Each comes from a solve at its own wavelength, or has had its residual checked.

    Each factorisation grows one model for each job, which serves as many wavelengths round it as it can.
    The runs of wavelengths that are left get models of their own.
    """
    asked = [np.arange(len(k)) if batch.only is None else batch.only for batch in batches]
    every, caller = np.unique(np.concatenate(asked)), threading.get_ident()
    tasks: list[list[_Task]] = [
        [(job, dict.fromkeys(np.setdiff1d(every, own).tolist(), ())) for job in batch.jobs]
        for batch, own in zip(batches, asked, strict=True)
    ]
    flat, band = [task for own in tasks for task in own], every[np.argsort(k[every], kind="stable")]

    def tell() -> None:
        if flat and threading.get_ident() == caller:
            report(sum(len(answers) for _, answers in flat) / len(flat) / len(every))

    together(lambda group: _sweep(k, band, group, fast, tell), _sharing_pencils(flat), tell)
    return [
        batch.join([_stacked([answers[index] for index in indices.tolist()]) for _, answers in own])
        for batch, own, indices in zip(batches, tasks, asked, strict=True)
    ]


def _stacked(rows: Sequence[Values]) -> Values:
    return tuple(map(np.concatenate, zip(*rows, strict=True)))


def _sharing_pencils(tasks: Sequence[_Task]) -> list[list[_Task]]:
    """Groups that need no factorisation in common, the largest first."""
    groups: list[list[_Task]] = []
    for task in tasks:
        shares = [any(set(job.pencils) & set(task[0].pencils) for job, _ in group) for group in groups]
        joined = [other for group in compress(groups, shares) for other in group]
        groups = [
            *(group for group, is_joined in zip(groups, shares, strict=True) if not is_joined),
            [*joined, task],
        ]
    return sorted(groups, key=len, reverse=True)


def _sweep(k: Array, whole: Array, tasks: Sequence[_Task], fast: bool, tell: Callable[[], None]) -> None:
    def at(index: int, wanted: Array, work: Callable[[Job, list[Solve], dict[int, Values]], None]) -> None:
        checkpoint()
        unfinished = [(job, answers) for job, answers in tasks if any(n not in answers for n in wanted)]
        pencils = list(dict.fromkeys(pencil for job, _ in unfinished for pencil in job.pencils))
        solves = dict(zip(pencils, together(lambda pencil: pencil.factorise(index), pencils), strict=True))
        given = [(job, [solves[pencil] for pencil in job.pencils], answers) for job, answers in unfinished]
        del solves
        together(lambda task: work(*task), given, tell)

    def cover(band: Array) -> None:
        own = k[band]
        if not fast or len(band) < _FEWEST_WAVELENGTHS:
            each(lambda index: at(index, np.array([index]), partial(_solve_alone, index)), band)
        elif own[-1] > _WIDEST_BAND * own[0]:
            each(cover, np.split(band, [np.searchsorted(own, np.sqrt(own[0] * own[-1]))]))
        else:
            # Resonances crowd towards short wavelengths, so factorise nearer that end.
            offsets = np.abs(own**2 - (own[0] ** 2 + 2 * own[-1] ** 2) / 3)
            centre = int(np.median(np.flatnonzero(offsets == offsets.min())))
            at(band[centre], band, partial(_serve, band, centre))
            left = np.array([any(index not in answers for _, answers in tasks) for index in band])
            each(cover, [band[run] for run in _runs(left, centre)])

    def each(work: Callable[[Any], None], items: Iterable[Any]) -> None:
        if all(_is_small(job) for job, _ in tasks):
            together(work, items, tell)
        else:  # one factorisation at a time, for the sake of memory
            for item in items:
                work(item)

    cover(whole)


def _is_small(job: Job) -> bool:
    return sum(map(len, job.pencils)) <= _FEW_UNKNOWNS


def _runs(is_left: Array, centre: int) -> list[Array]:
    """The places in a band that its model has left, in lots for a model each, the longest first."""
    served = int(np.sum(~is_left))
    # A model that served almost nothing sits among dense resonances, where direct solves win.
    reach = _DIRECT_AFTER_FAILURE if served < 2 * _FEWEST_WAVELENGTHS else 0
    is_near = is_left & (np.abs(np.arange(len(is_left)) - centre) <= reach)
    rest = np.flatnonzero(is_left & ~is_near)
    # What is left is harder than what was served, so a long run needs two models anyway.
    runs = [
        half
        for run in np.split(rest, 1 + np.flatnonzero(np.diff(rest) > 1))
        for half in np.array_split(run, 1 + (len(run) > max(served / 2, 2 * _DIRECT_AFTER_FAILURE)))
    ]
    return sorted([*filter(len, runs), *np.flatnonzero(is_near)[:, None]], key=len, reverse=True)


def _solve_alone(index: int, job: Job, solves: list[Solve], answers: dict[int, Values]) -> None:
    answers[index] = job.alone(index, solves)


def _serve(band: Array, centre: int, job: Job, solves: list[Solve], answers: dict[int, Values]) -> None:
    """Grow a basis outwards from `band[centre]`, and add to `answers` wherever it has converged."""
    wanted = np.array([n for n, index in enumerate(band) if index not in answers])
    model = job.model(band[centre], solves, _LARGEST_BASIS)
    solves.clear()  # the model now decides how long they live
    if isinstance(model, Learner):
        serve_scattered(job, model, band[centre], band[wanted], _LARGEST_BASIS, answers)
        return
    samples = _spread(wanted, centre)
    steps, most_steps = 0, _STEPS_IF_FEW if _is_small(job) else 5 * model.patience
    while True:
        # The samples only steer, the nearest first. No wavelength is served unless its own residual is small.
        queue = list(samples[np.argsort(np.abs(samples - centre), kind="stable")])
        is_full = False
        while queue and not is_full:
            if len(model) and model.residuals(band[queue[:1]])[0] <= _allowed(job, model) / 2:
                queue.pop(0)
                continue
            checkpoint()
            model.enrich(band[queue[0]])
            steps += 1
            is_full = steps >= most_steps or len(model) >= _LARGEST_BASIS
            if queue and steps == model.patience:
                promising = np.sum(model.residuals(band[samples]) < max(_PROMISING_RESIDUAL, job.acceptable))
                is_full |= bool(promising < min(_FEWEST_WAVELENGTHS, len(samples)))
        tried, limit = wanted, job.acceptable if is_full else _allowed(job, model)
        if queue:
            good = samples[model.residuals(band[samples]) <= limit]
            start = samples[samples < good.min(initial=centre)].max(initial=0)
            stop = samples[samples > good.max(initial=centre)].min(initial=len(band))
            tried = wanted[(start <= wanted) & (wanted <= stop)]
        values, residuals = model.evaluate(band[tried])
        for row in np.flatnonzero(residuals <= limit):
            answers[band[tried[row]]] = tuple(value[row : row + 1] for value in values)
        wanted = tried[residuals > limit]
        if is_full or not len(wanted):
            return
        samples = wanted[:: 1 + len(wanted) // (2 * _SAMPLES_EACH_SIDE)]


def _allowed(job: Job, model: Model) -> float:
    """The last digits are bought only while they are cheap."""
    loosest = np.clip(_LOOSEST, job.tolerance, job.acceptable)
    return float(np.interp(len(model), _GROWING_DEAR, (job.tolerance, loosest)))


def _spread(wanted: Array, centre: int) -> Array:
    """Some of `wanted`, ever further apart away from the centre, and its two ends."""
    middle = int(np.abs(wanted - centre).argmin())
    below, above = (
        np.geomspace(1, 1 + count, _SAMPLES_EACH_SIDE).round().astype(int) - 1
        for count in (middle, len(wanted) - 1 - middle)
    )
    return np.asarray(wanted[np.union1d(middle - below, middle + above)])
