"""Timing a whole process, start-up included."""

import os
import subprocess
import sys
import time


def measure(*arguments):
    """Seconds, peak memory in GB, and the output of one run of Python with these arguments."""
    start = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, *map(str, arguments)], stdout=subprocess.PIPE, text=True
    ) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{arguments} failed")
    return (
        time.perf_counter() - start,
        usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e9 / 1024),
        output,
    )
