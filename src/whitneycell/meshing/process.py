"""Running Gmsh in a process of its own.

Gmsh has global state, prints, and can abort or hang. Out there it does none of that to the caller,
who may be on any thread and may have a Gmsh model open.
"""

import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import cast

from whitneycell.base.errors import InputError
from whitneycell.base.limits import MAX_MESHING_SECONDS
from whitneycell.meshing.messages import read_message, write_message
from whitneycell.meshing.protocol import PROGRESS_FILE, Answer, Failure, Refusal, Request

_START = "import sys; sys.path[:] = sys.argv[1:]; from whitneycell.meshing.kernel.child import main; main()"
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_GLANCE = 0.2  # seconds between looks at the progress
_STARTED = 0.01  # the progress that is reported at once, so that the caller can work meanwhile
_TRACEBACK = "Traceback (most recent call last)"


class KernelError(RuntimeError):
    """A programming error in Gmsh's process. The message holds its traceback."""


def run_kernel(
    request: Request[Answer], started: float | None = None, report: Callable[[float], None] = lambda _: None
) -> Answer | Failure:
    """The answer from a new process. A refusal is raised as an InputError.

    The time limit counts from ``started``, a reading of ``time.monotonic``.
    """
    seconds = MAX_MESHING_SECONDS - (0 if started is None else time.monotonic() - started)
    with tempfile.TemporaryDirectory(prefix="whitneycell-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        write_message(folder / "request.npz", request)
        status = _run(folder, seconds, report)
        if status is None:
            raise InputError(
                f"Gmsh did not finish in {MAX_MESHING_SECONDS} s. Check the units of all lengths, "
                "simplify the shapes, or ask for a coarser mesh."
            )
        if status != 0:
            return _failure_from_log(status, (folder / "log").read_text(errors="replace").strip())
        answer = read_message(folder / "answer.npz")
    if isinstance(answer, Refusal):
        raise InputError(answer.message)
    return cast("Answer | Failure", answer)


def _failure_from_log(status: int, log: str) -> Failure:
    """A crash of Gmsh is worth another attempt. An uncaught exception, which ends with status 1, is not."""
    if status == 1 and _TRACEBACK in log:
        raise KernelError(
            "the mesher failed through a fault in whitneycell, not in your input. Please report it, with "
            f"the cell and this traceback.\n\n{log[log.index(_TRACEBACK) :]}"
        )
    return Failure(" ".join([f"Gmsh's process ended with status {status}", *log.splitlines()[-1:]]))


def _run(folder: Path, seconds: float, report: Callable[[float], None]) -> int | None:
    """The exit status, or None if the time ran out."""
    command = [sys.executable, "-c", _START, *(str(Path(entry).absolute()) for entry in sys.path)]
    deadline = time.monotonic() + seconds
    (folder / PROGRESS_FILE).touch()
    environment = os.environ | _ONE_THREAD
    if "PYTHONPATH" in environment:
        del environment["PYTHONPATH"]  # already in sys.path, and its entries may be relative
    with (
        (folder / "log").open("wb") as log,
        subprocess.Popen(
            command, cwd=folder, env=environment, stdin=subprocess.PIPE, stdout=log, stderr=log
        ) as child,
    ):
        # A thread waits, since wait(timeout) polls and would add up to 50 ms to every mesh.
        waiter = threading.Thread(target=child.wait, daemon=True)
        try:
            waiter.start()
            report(_STARTED)
            while waiter.is_alive() and (left := deadline - time.monotonic()) > 0:
                waiter.join(min(left, _GLANCE))
                for percentage in (folder / PROGRESS_FILE).read_bytes()[-1:]:
                    report(percentage / 100)
            return child.returncode
        finally:
            child.kill()
