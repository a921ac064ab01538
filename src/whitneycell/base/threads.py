"""Threads that outlast their tasks, for libraries that tie their memory to a thread.

ThreadPoolExecutor does not serve. A finalizer that submits to it can deadlock, and it refuses all work once
the main thread has ended, although the user's other threads go on.
"""

import os
import threading
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from queue import SimpleQueue
from typing import TypeVar

_Result = TypeVar("_Result")


class Threads:
    """A task gets a new thread if none is idle and there `may_be_many`: tasks wait for those they start."""

    def __init__(self, may_be_many: bool) -> None:
        self._tasks: SimpleQueue[Callable[[], object] | None] = SimpleQueue()
        self._threads: list[threading.Thread] = []
        self._idle = threading.Semaphore(0)
        self._may_be_many = may_be_many
        if not may_be_many:
            self._start()

    def submit(self, task: Callable[[], _Result]) -> Future[_Result]:
        if self._may_be_many and not self._idle.acquire(blocking=False):
            self._start()
        future: Future[_Result] = Future()
        self.post(partial(self._run, task, future))
        return future

    def post(self, task: Callable[[], object]) -> None:
        """Takes no lock, so a finalizer may call it. The task must not fail."""
        self._tasks.put(task)

    def end(self) -> None:
        """Wait for the tasks that were given, and for the threads to end."""
        for _ in self._threads:
            self._tasks.put(None)
        for thread in self._threads:
            thread.join()

    def _run(self, task: Callable[[], _Result], future: Future[_Result]) -> None:
        try:
            finish = partial(future.set_result, task())
        except BaseException as failure:
            finish = partial(future.set_exception, failure)
        self._idle.release()
        finish()

    def _start(self) -> None:
        def serve() -> None:
            while task := self._tasks.get():
                task()
                del task  # it may hold a whole solve's memory

        self._threads.append(thread := threading.Thread(target=serve, name="whitneycell", daemon=True))
        thread.start()


_pools: dict[tuple[int, bool], Threads] = {}


def home_thread() -> Threads:
    return _pool(may_be_many=False)


def worker_threads() -> Threads:
    return _pool(may_be_many=True)


def _pool(may_be_many: bool) -> Threads:
    """A fork inherits its threads dead, and so gets new ones."""
    key = os.getpid(), may_be_many
    return _pools.get(key) or _pools.setdefault(key, Threads(may_be_many))
