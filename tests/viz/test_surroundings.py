"""Pictures with no display, with no OpenGL, and in a notebook."""

import os
import subprocess
import sys
from dataclasses import replace
from types import SimpleNamespace
from xml.etree import ElementTree

import numpy as np
import pytest

import whitneycell as wc

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")


def run(code, **environment):
    command = [sys.executable, "-c", code]
    return subprocess.run(command, env=os.environ | environment, capture_output=True, text=True, timeout=200)


@linux_only
def test_a_window_without_a_display_asks_for_a_screenshot(static_fields):
    for picture in (static_fields, static_fields.cell):
        with pytest.raises(wc.InputError, match=r"needs a display.*--screenshot"):
            picture.plot()


@linux_only
def test_without_opengl_there_is_advice_and_no_crash(tmp_path):
    for name in ("libEGL.so", "libEGL.so.1", "libOSMesa.so", "libOSMesa.so.6", "libOSMesa.so.8"):
        (tmp_path / name).touch()  # found before the real library, and cannot be loaded
    code = f"import whitneycell as wc; wc.Cell(1).plot(screenshot={str(tmp_path / 'cell.png')!r})"
    child = run(code, LD_LIBRARY_PATH=str(tmp_path))
    assert child.returncode == 1
    assert "InputError: a 3D picture needs OpenGL" in child.stderr
    assert "apt install libosmesa6" in child.stderr
    assert not (tmp_path / "cell.png").exists()


def test_tables_load_no_graphics():
    code = "import sys, whitneycell as wc; wc.cell_fields; wc.Cell(1)._repr_html_(); print(*sys.modules)"
    modules = set(run(code).stdout.split())
    assert "whitneycell.results.fields" in modules
    assert not modules & {"matplotlib", "pyvista", "vtkmodules"}


def test_a_notebook_gets_a_picture_and_no_window(vacuum_slab_fields, monkeypatch):
    shown = []
    shell, display = SimpleNamespace(kernel=None), SimpleNamespace(display=shown.append)
    monkeypatch.setitem(sys.modules, "IPython", SimpleNamespace(get_ipython=lambda: shell, display=display))
    vacuum_slab_fields.plot()
    (picture,) = shown
    assert picture._repr_png_().startswith(b"\x89PNG")
    assert (np.ptp(np.asarray(picture), axis=2) > 80).mean() > 0.05


def test_html_holds_the_numbers_and_takes_names_as_text(static_fields):
    name = "<script>alert('&')</script>"
    cell = wc.Cell(400, "nm", inclusions=[wc.Inclusion(wc.Sphere(40), 10, name)])
    result = static_fields.result
    mesh = replace(result.mesh, volumes=(replace(result.mesh.volumes[0], name=name),))
    result = replace(result, mesh=mesh, warnings=(name,))
    for item, expected, count in (
        (cell, "Sphere(radius=40", 1),
        (result, f"{result.epsilon[0, 0].real:.4f}", 2),
    ):
        page = ElementTree.fromstring(item._repr_html_())
        text = " ".join(page.itertext())
        assert page.find(".//script") is None
        assert text.count(name) == count
        assert expected in text
