import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress

import numpy as np
import psutil
import pytest
from studies.layered import QUICK, InProcess, layered

import whitneycell as wc
from whitneycell.studies.cluster import dask_executor
from whitneycell.studies.processes import LocalProcesses

GRID = {"epsilon": [2, 3, 4]}
# No guard round the study, and lambdas that could not be pickled.
SCRIPT = f"""
import whitneycell as wc
print("started", flush=True)
cell = lambda epsilon: wc.Cell(1, "mm", inclusions=[wc.Inclusion(wc.Layer(0.4), lambda _: epsilon)])
study = wc.study(cell, {GRID}, **{QUICK}, folder="points", workers=1)
print(sum(point.reused for point in study))
"""


@pytest.fixture(scope="module")
def expected():
    return wc.study(layered, GRID, **QUICK, executor=InProcess()).to_xarray().eta.values


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return found


def is_gone(process):
    with suppress(psutil.NoSuchProcess):
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    return True


def test_a_study_killed_half_way_resumes_to_the_same_result(expected, tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    command = [sys.executable, "script.py"]
    with subprocess.Popen(
        command, cwd=tmp_path, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as parent:
        wait_for(lambda: list(tmp_path.glob("points/*.h5")))
        family = psutil.Process(parent.pid).children(recursive=True)
        parent.kill()
    assert family
    wait_for(lambda: all(map(is_gone, family)), seconds=20)
    finished = len(list(tmp_path.glob("points/*.h5")))
    assert finished < 3

    rerun = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert (rerun.stdout.split(), rerun.stderr) == (["started", str(finished)], "")
    np.testing.assert_allclose(
        wc.load_study(tmp_path / "points").to_xarray().eta, expected, rtol=0, atol=1e-9
    )


def test_a_killed_worker_costs_only_its_own_point(expected):
    earlier = set(psutil.Process().children())

    def kill_a_worker_while_it_meshes():
        busy = wait_for(
            lambda: [child for child in set(psutil.Process().children()) - earlier if child.children()]
        )
        busy[0].kill()

    killer = threading.Thread(target=kill_a_worker_while_it_meshes)
    killer.start()
    with pytest.warns(RuntimeWarning, match="1 of 3 points failed.*killed"):
        study = wc.study(layered, GRID, **QUICK, workers=2)
    killer.join()
    solved = [point.error is None for point in study]
    np.testing.assert_allclose(study.to_xarray().eta[solved], expected[solved], rtol=0, atol=1e-9)


def test_workers_share_the_cores_and_leave_ctrl_c_to_the_parent(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "64")
    with LocalProcesses(os.cpu_count()) as executor:
        assert executor.submit(os.getenv, "OMP_NUM_THREADS").result() == "1"
        assert executor.submit(signal.getsignal, signal.SIGINT).result() == signal.SIG_IGN


def test_a_dask_cluster_gives_the_same_result(expected, tmp_path):
    from distributed import LocalCluster

    def build(epsilon):
        return layered(epsilon=lambda _: epsilon), {"mesh_size": 1e-4} if epsilon == 4 else {}

    with (
        LocalCluster(
            host="127.0.0.1",
            n_workers=1,
            threads_per_worker=1,
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
            local_directory=str(tmp_path),
        ) as cluster,
        dask_executor(cluster.scheduler_address) as executor,
        pytest.warns(RuntimeWarning, match="1 of 3 points failed"),
    ):
        study = wc.study(build, GRID, **QUICK, folder=tmp_path / "points", executor=executor)
    np.testing.assert_allclose(study.to_xarray().eta[:2], expected[:2], rtol=0, atol=1e-9)
    assert "tetrahedra" in study.failures[0].error
