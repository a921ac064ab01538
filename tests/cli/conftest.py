from pathlib import Path
from types import SimpleNamespace

import pytest

from whitneycell.cli.main import execute

CELL = """
[cell]
size = 1
unit = "mm"

[[inclusion]]
shape = "layer"
thickness = 0.4
material = "glass.csv"
name = "[bold]plate[/x] \\u001b[2J"

[solve]
wavelength = [5000, 50]
accuracy = "draft"
order = 1
mesh_size = 0.6
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The working directory, with a cell file, its material and a saved result."""
    (tmp_path / "cell.toml").write_text(CELL)
    (tmp_path / "glass.csv").write_text("wavelength (mm),n,k\n1,2,0\n20000,2,0\n")
    (tmp_path / "saved.h5").write_bytes(
        (Path(__file__).parents[1] / "storage/format_version_1.h5").read_bytes()
    )
    monkeypatch.chdir(tmp_path)
    for name in ("FORCE_COLOR", "TTY_COMPATIBLE"):
        monkeypatch.delenv(name, raising=False)
    return tmp_path


@pytest.fixture
def command(folder, capsys):
    def run(line):
        status = execute(line.split())
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    return run
