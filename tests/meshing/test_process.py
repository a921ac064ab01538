"""Gmsh runs out of sight, and nothing that it does reaches the caller."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil
import pytest

import whitneycell as wc
from whitneycell.meshing import process


def test_threads_get_the_same_mesh_in_silence_beside_an_open_model(meshed, model, capfd):
    model.occ.addBox(0, 0, 0, 1, 2, 3)
    model.occ.synchronize()
    before = model.list(), model.getEntities()
    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(meshed, [wc.Sphere(0.3)] * 2)
    np.testing.assert_array_equal(first.points, second.points)
    assert (model.list(), model.getEntities()) == before
    assert capfd.readouterr() == ("", "")


def test_the_time_limit_ends_the_process(meshed, monkeypatch):
    monkeypatch.setattr(process, "MAX_MESHING_SECONDS", 0.05)
    before = set(psutil.Process().children())
    with pytest.raises(wc.InputError, match="did not finish"):
        meshed(wc.Sphere(0.3))
    assert set(psutil.Process().children()) <= before


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("raise OSError('libGLU.so.1: cannot open shared object file')", "libGLU.so.1.*install libglu1-mesa"),
        ("import os; os._exit(134)", "could not be meshed.*status 134"),
    ],
)
def test_a_broken_gmsh_gives_a_plain_message(meshed, monkeypatch, tmp_path, source, message):
    (tmp_path / "gmsh.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(wc.InputError, match=message):
        meshed()
