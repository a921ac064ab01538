"""Independent tasks on all cores. Threads suffice, since the solvers and the large products free the GIL."""

import threading
from collections import deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from concurrent.futures import CancelledError, wait
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar, copy_context
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any, TypeVar, cast

from threadpoolctl import ThreadpoolController

from whitneycell.base.machine import usable_cores
from whitneycell.base.settings import Progress, Report
from whitneycell.base.threads import worker_threads

_MOST_WORKERS = 8
_GLANCE = 0.1  # seconds
_NEARLY = 0.99

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


@dataclass
class _Team:
    """What the tasks of one call share with those that they start in turn."""

    cores: threading.Semaphore
    failures: list[BaseException] = field(default_factory=list)


_team: ContextVar[_Team | None] = ContextVar("team", default=None)
_blas_lock, _blas_limit, _blas_users = threading.Lock(), ExitStack(), list[None]()


def together(
    work: Callable[[_Item], _Result], items: Iterable[_Item], meanwhile: Callable[[], None] = lambda: None
) -> list[_Result]:
    """`work` on each item. `meanwhile` is called now and then, and always in the caller's thread."""
    items = list(items)
    workers = min(usable_cores(), _MOST_WORKERS)
    if min(len(items), workers) < 2:
        results = []
        for item in items:
            results.append(work(item))
            meanwhile()
        return results

    workers += 1  # so that three axes share two cores evenly
    queue, found = deque(enumerate(items)), dict[int, _Result]()

    def serve() -> None:
        _team.set(team)
        while queue and not team.failures:
            with team.cores:
                try:
                    number, item = queue.popleft()
                except IndexError:
                    return
                try:
                    found[number] = work(item)
                except BaseException as failure:
                    team.failures.append(failure)

    with _as_leader(workers) as team:
        futures = [worker_threads().submit(partial(copy_context().run, serve)) for _ in items[:workers]]
        try:
            while wait(futures, _GLANCE).not_done and not team.failures:
                meanwhile()
        except BaseException as failure:
            team.failures.append(failure)
        wait(futures)
    if team.failures:
        raise team.failures[0]
    meanwhile()
    return [found[number] for number in range(len(items))]


def side_by_side(stages: Mapping[str, Callable[[Report], _Result]], progress: Progress) -> list[_Result]:
    """Run named stages together. `progress` hears of the first that is unfinished, in the caller's thread."""
    done, caller = dict.fromkeys(stages, 0.0), threading.get_ident()
    told: list[str] = []

    def tell() -> None:
        for name, fraction in done.items() if threading.get_ident() == caller else ():
            if name not in told:
                progress(name, fraction)
                if fraction < 1:
                    return
                told.append(name)

    def run(name: str) -> _Result:
        def report(fraction: float) -> None:
            done[name] = min(fraction, _NEARLY)
            tell()

        result = stages[name](report)
        done[name] = 1.0
        return result

    return together(run, stages, tell)


def checkpoint() -> None:
    """End a long task whose result nobody awaits any more."""
    if (team := _team.get()) and team.failures:
        raise CancelledError


@contextmanager
def _as_leader(workers: int) -> Iterator[_Team]:
    """A task that waits for others lends them its core."""
    if team := _team.get():
        team.cores.release()
        try:
            yield team
        finally:
            team.cores.acquire()
        return
    with few_blas_threads():
        yield _Team(threading.Semaphore(workers))


@contextmanager
def few_blas_threads() -> Iterator[None]:
    """Leave the cores to the tasks. Between the small products of a solve, BLAS's own threads only spin."""
    # The limit belongs to the process, so the last of several callers lifts it.
    with _blas_lock:
        if not _blas_users:
            threads = max(usable_cores() // _MOST_WORKERS, 1)
            _blas_limit.enter_context(_libraries().limit(limits=threads, user_api="blas"))
        _blas_users.append(None)
    try:
        yield
    finally:
        with _blas_lock:
            _blas_users.pop()
            if not _blas_users:
                _blas_limit.close()


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()


class Memo:
    """Values that are made once, by whichever thread asks first. Making one must not call `together`."""

    def __init__(self) -> None:
        self._values: dict[Hashable, Any] = {}
        self._locks: dict[Hashable, threading.Lock] = {}

    def get(self, key: Hashable, make: Callable[[], _Result]) -> _Result:
        with self._locks.setdefault(key, threading.Lock()):
            if key not in self._values:
                self._values[key] = make()
            return cast("_Result", self._values[key])

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return Memo, ()  # locks cannot be pickled or copied
