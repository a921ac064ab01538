"""Work on several cores, which the other tests leave to the workers of pytest."""

import subprocess
import sys
import threading
import time

import numpy as np
import pytest
from cells import lattice_of, lopsided
from threadpoolctl import threadpool_info

import whitneycell as wc
from whitneycell.base import parallel
from whitneycell.base.parallel import Memo, checkpoint, together

pytestmark = pytest.mark.filterwarnings("ignore::whitneycell.AccuracyWarning")
SPHERE = lattice_of(wc.Sphere(0.3), 20 + 1j)


@pytest.fixture
def cores(monkeypatch):
    monkeypatch.setattr(parallel, "usable_cores", lambda: 3)


def test_nested_tasks_keep_their_order_and_share_the_cores(cores):
    running, most = [], []

    def leaf(item):
        running.append(item)
        most.append(len(running))
        time.sleep(0.01)
        running.remove(item)
        return item

    found = together(lambda row: together(leaf, range(5 * row, 5 * row + 5)), range(4))
    assert found == np.arange(20).reshape(4, 5).tolist()
    assert 1 < max(most) <= 4


def test_the_first_failure_is_raised_and_ends_the_other_tasks(cores):
    def work(item):
        if item:
            raise wc.InputError("no room")
        for _ in range(6000):
            checkpoint()
            time.sleep(0.01)
        pytest.fail("the other task ran to its end")

    with pytest.raises(wc.InputError, match="no room"):
        together(lambda _: together(work, [0, 1]), [0, 1])


def test_a_memo_makes_each_value_once(cores):
    memo, made = Memo(), []
    together(lambda _: memo.get("key", lambda: (time.sleep(0.02), made.append(1))), range(6))
    assert made == [1]


@pytest.mark.parametrize("solver", ["rslab", "superlu"])
def test_results_do_not_depend_on_the_cores(monkeypatch, solver):
    def solved():
        options, wavelengths = {"accuracy": "draft", "solver": solver}, np.linspace(4, 9, 12)
        slab = wc.fullwave_slab(SPHERE, wavelengths, 2, theta=30, order=1, **options)
        found = [wc.homogenize(cell, wavelengths, **options).eta for cell in (SPHERE, lopsided())]
        return [*found, slab.t, wc.static(SPHERE, **options).epsilon]

    monkeypatch.setattr(parallel, "usable_cores", lambda: 1)
    alone = solved()
    monkeypatch.setattr(parallel, "usable_cores", lambda: 3)
    for ours, theirs in zip(solved(), alone, strict=True):
        np.testing.assert_allclose(ours, theirs, rtol=0, atol=1e-9)


def test_progress_comes_in_the_callers_thread_and_can_stop_the_solve(cores):
    calls, before = [], threadpool_info()

    def progress(stage, fraction):
        calls.append((stage, fraction, threading.get_ident()))

    wc.homogenize(SPHERE, np.linspace(4, 9, 30), accuracy="draft", progress=progress)
    assert {thread for *_, thread in calls} == {threading.get_ident()}
    assert calls[-1][:2] == ("Solving", 1)

    def stop(stage, _):
        if stage == "Estimating the error":
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        wc.homogenize(SPHERE, np.linspace(4, 9, 30), progress=stop)
    assert threadpool_info()[: len(before)] == before


def run(script):
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=120)
    assert done.returncode == 0
    assert "Error" not in done.stderr
    return done.stdout.strip()


def test_factors_may_be_collected_at_any_moment():
    script = """
import gc, numpy as np, scipy.sparse
from whitneycell.linalg.superlu import SuperLU
for delay in range(1, 400):
    gc.set_threshold(delay, 1, 10**6)
    cycle = [SuperLU(2 * scipy.sparse.eye_array(3))]
    cycle.append(cycle)
    half = cycle[0](np.ones(3))[0]
    del cycle
print(half)
"""
    assert run(script) == "0.5"


def test_a_solve_may_outlive_the_main_thread():
    script = """
import threading, whitneycell as wc
from whitneycell.base import parallel
parallel.usable_cores = lambda: 2
wc.homogenize(wc.Cell(1), 9, order=1)
def solve():
    threading.main_thread().join()
    print(round(wc.homogenize(wc.Cell(1, host=4), 90, order=2).epsilon[0, 0].real, 1))
threading.Thread(target=solve).start()
"""
    assert run(script) == "4.0"


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
def test_a_factor_serves_on_both_sides_of_a_fork():
    script = """
import multiprocessing, numpy as np, scipy.sparse
from whitneycell.linalg.superlu import SuperLU
factor = SuperLU(2 * scipy.sparse.eye_array(3))
def solve(load):
    return float(factor(np.full(3, load))[0])
before = solve(2)
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(before, *pool.map(solve, [4]), solve(6))
"""
    assert run(script) == "1.0 2.0 3.0"
