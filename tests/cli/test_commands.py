import csv
from types import SimpleNamespace

import numpy as np
import pytest
import skrf

import whitneycell as wc
from whitneycell.cli import example
from whitneycell.cli.files import cell_inputs
from whitneycell.results.summary import tables

pytestmark = pytest.mark.filterwarnings("always::whitneycell.AccuracyWarning")


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_run_prints_and_saves_with_the_flags_applied(command):
    ran = command("run cell.toml -o out.h5 -w 1m:3m:3 -w 2 --modes electric")
    result = wc.load("out.h5")
    assert ran.status == 0
    assert result.wavelength.tolist() == [1000, 2000, 3000, 2]
    assert (result.settings.modes, result.settings.accuracy) == ("electric", "draft")
    assert all(str(table) in ran.out for table in tables(result))
    assert "[bold]plate[/x] \\x1b[2J" in ran.out
    assert result.warnings
    assert ran.err.splitlines() == [f"Warning: {text}".replace("\x1b", r"\x1b") for text in result.warnings]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("run none.toml", "no such file"),
        ("run saved.h5", "not a text file"),
        ("run cell.toml --accuracy best", "accuracy"),
        ("run cell.toml -w 0", "positive"),
        ("run cell.toml -w 1,5", "--wavelength"),
        ("run cell.toml -w 4:12", "START:STOP:POINTS"),
        ("run cell.toml -w 50 -f 1GHz", "got both"),
        ("run cell.toml -o ./cell.toml", "is an input"),
        ("run cell.toml -o glass.csv", "is an input"),
        ("run cell.toml -o out.csv", "saves HDF5"),
        ("run cell.toml -o none/out.h5", "no folder"),
        ("run cell.toml -o .", "is a folder"),
        ("study cell.toml", "nothing to vary"),
        ("export cell.toml", "not an HDF5 file"),
        ("export .", "cannot be read as a study"),
        ("export saved.h5 -o saved.h5", "is an input"),
        ("export saved.h5 -o out.xlsx", "must end in"),
        ("export saved.h5 -o out.s2p --layers 0", "layers"),
        ("export saved.h5 -o out.csv --axis x", "--layers too"),
        ("plot saved.h5 -o saved.h5", "is an input"),
        ("view cell.toml --screenshot none/out.png", "no folder"),
        ("example spere", "did you mean 'sphere'"),
        ("verify nonsense", "must be one of"),
    ],
)
def test_bad_input_gets_one_line_before_any_solve(command, folder, monkeypatch, line, cause):
    monkeypatch.setattr(wc, "homogenize", lambda *_, **__: pytest.fail("it solved"))
    before = contents(folder)
    ran = command(line)
    assert (ran.status, ran.out, len(ran.err.splitlines())) == (2, "", 1)
    assert cause in ran.err
    assert contents(folder) == before


def test_an_xdmf_mesh_counts_with_its_data_file(folder):
    (folder / "mesh.toml").write_text('[cell]\nmesh = "mesh.xdmf"')
    (folder / "mesh.xdmf").write_text('<DataItem Format="HDF">\n saved.h5:/data0</DataItem>')
    assert [path.name for path in cell_inputs("mesh.toml")] == ["mesh.toml", "mesh.xdmf", "saved.h5"]


def test_export_writes_each_format_and_repeats_the_warnings(command):
    result = wc.load("saved.h5")
    ran = command("export saved.h5")
    assert ran.err.count("Warning") == len(result.warnings)
    assert np.array_equal(
        np.loadtxt("saved.csv", delimiter=",", skiprows=1)[:, 2], result.epsilon[:, 0, 0].real
    )
    assert "exists already" in command("export saved.h5").err
    assert command("export saved.h5 -o out.s2p --layers 3 --axis x --polarisation z").status == 0
    assert np.array_equal(skrf.Network("out.s2p").s[:, 1, 0], result.slab(3, "x").t[:, 1, 1].conj())


def test_study_reports_a_bad_point_resumes_and_exports(command, folder):
    with (folder / "cell.toml").open("a") as stream:
        stream.write('[study]\n"inclusion.0.thickness" = [0.5, -1]\n"solve.modes" = ["periodic"]\n')
    ran = command("study cell.toml")
    assert ran.status == 1
    assert "2 points: 1 solved, 0 reused, 1 failed" in ran.out
    assert "thickness = -1, solve.modes = 'periodic': no result" in ran.err
    assert "0 solved, 1 reused" in command("study cell.toml").out
    assert "the study varies solve.modes" in command("study cell.toml --modes bloch").err
    assert command("export cell-study").status == 0
    with (folder / "cell-study.csv").open(newline="") as stream:
        assert float(next(csv.DictReader(stream))["lattice epsilon_xx real"]) == pytest.approx(2.5, rel=1e-5)


def test_every_example_is_written_with_what_it_needs(command):
    names = [line.split()[0] for line in command("example").out.partition("\n\n")[0].splitlines()]
    assert "sphere" in names
    for name in names:
        assert command(f"example {name} -o new/{name}").status == 0
        assert wc.read_cell_file(f"new/{name}/{name}.toml").solve


def test_example_never_overwrites_silently(command, folder, monkeypatch):
    monkeypatch.setattr(example, "_gallery", lambda: folder)
    assert [command("example cell -o mine/a.toml").status for _ in range(2)] == [0, 0]
    (folder / "mine/glass.csv").write_text("edited")
    assert "--force" in command("example cell -o mine/b.toml").err
    assert (folder / "mine/glass.csv").read_text() == "edited"
    assert not (folder / "mine/b.toml").exists()
    assert command("example cell -o mine/b.toml --force").status == 0
    assert wc.read_cell_file("mine/b.toml") == wc.read_cell_file("cell.toml")


def test_verify_exits_with_1_on_a_miss(command, monkeypatch):
    def case(error):
        values = {"expected": 2.0, "computed": 2 + 2j * error, "error": error, "limit": 0.01}
        return SimpleNamespace(run=lambda: [SimpleNamespace(name="ε", passed=error <= 0.01, **values)])

    monkeypatch.setattr("whitneycell.verification.cases.CASES", {"good": case(0.001), "bad": case(0.25)})
    assert command("verify good").status == 0
    ran = command("verify")
    assert ran.status == 1
    assert ["ε", "2", "2+0.5i", "2.5e-01", "1.0e-02", "MISS"] in map(str.split, ran.out.splitlines())


def test_verify_runs_a_real_case(command):
    ran = command("verify layers")
    assert ran.status == 0
    assert " ok" in ran.out


def test_plot_draws_the_kind_that_was_asked_for(command, folder):
    assert command("plot saved.h5 -o bands.svg --kind bands").status == 0
    assert command("plot saved.h5 -o slab.svg --kind slab --layers 7").status == 0
    assert (folder / "bands.svg").stat().st_size != (folder / "slab.svg").stat().st_size
    assert "kind must be" in command("plot saved.h5 -o other.svg --kind pie").err


def test_view_solves_in_the_middle_of_the_sweep(command, monkeypatch):
    seen = []
    monkeypatch.setattr("whitneycell.viz.opengl.require_opengl", lambda on_screen: "")
    monkeypatch.setattr("whitneycell.viz.viewer.view", lambda fields, **choice: seen.append((fields, choice)))
    assert command("view cell.toml -w 100:300:5 --mode 2 --field h --screenshot out.png").status == 0
    [(fields, choice)] = seen
    assert (fields.wavelength, choice) == (200, {"field": "h", "mode": 2, "screenshot": "out.png"})
