import numpy as np
import pytest

import whitneycell as wc

CELL = """
[cell]
size = 10
unit = "mm"
[[inclusion]]
shape = "sphere"
radius = 2
center = [0, 0, 0]
material = 4
"""


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("wavelength", "50", 50),
        ("wavelength", '["5 cm", 40]', [50, 40]),
        ("wavelength", "{ start = 60, stop = 40, points = 3 }", [60, 50, 40]),
        ("wavelength", "{ start = 60, stop = 60, points = 1 }", [60]),
        ("wavelength", '{ start = "5 cm", stop = "0.1 m", points = 3 }', [50, 75, 100]),
        ("wavelength", '{ start = "1 GHz", stop = "3 GHz", points = 3 }', 299.792458 / np.array([1, 2, 3])),
        ("frequency", '"10 GHz"', 1e10),
        ("frequency", '{ start = "10 MHz", stop = "1 GHz", points = 3, spacing = "log" }', [1e7, 1e8, 1e9]),
    ],
)
def test_sweeps(read, name, text, expected):
    assert read(f"{CELL}[solve]\n{name} = {text}").solve == {name: pytest.approx(expected, rel=1e-14)}


def test_options(read):
    text = 'modes = "bloch"\naccuracy = "fine"\norder = 2\nmesh_size = "500 um"\ntolerance = 1e-3\n'
    assert read(f'{CELL}[solve]\n{text}sweep = "direct"\nsolver = "superlu"').solve == {
        "modes": "bloch",
        "accuracy": "fine",
        "order": 2,
        "mesh_size": 0.5,
        "tolerance": 1e-3,
        "sweep": "direct",
        "solver": "superlu",
    }


STUDY = """
[solve]
wavelength = 50
[study]
"inclusion.0.radius" = { start = "1 mm", stop = "0.2 cm", points = 3 }
inclusion.0.center.2 = { start = 0.1, stop = 0.2, points = 3 }
"cell.host" = [2, "3+1j", { epsilon = 2, mu = 5 }]
"solve.order" = { start = 1, stop = 3, points = 3 }
"""


def test_the_values_of_a_study_serve_as_overrides(read):
    study = read(CELL + STUDY).study
    assert study == {
        "inclusion.0.radius": ["1 mm", "1.5 mm", "2 mm"],
        "inclusion.0.center.2": [0.1, 0.15, 0.2],
        "cell.host": [2, "3+1j", {"epsilon": 2, "mu": 5}],
        "solve.order": [1, 2, 3],
    }
    file = read(CELL + STUDY, {path: values[1] for path, values in study.items()})
    assert file.cell == wc.Cell(10, "mm", 3 + 1j, [wc.Inclusion(wc.Sphere(1.5, (0, 0, 0.15)), 4)])
    assert file.solve == {"wavelength": 50, "order": 2}


def test_a_bad_value_fails_only_its_own_point(read):
    assert read(CELL + '[study]\n"cell.host" = ["oops", 2]').study == {"cell.host": ["oops", 2]}


def test_overrides_take_python_values_and_leave_them_unchanged(read):
    center = [1, 1, 1]
    overrides = {
        "inclusion.0.center": center,
        "inclusion.0.center.0": np.float64(2),
        "solve.order": np.int64(1),
    }
    file = read(CELL, overrides | {"cell.host": wc.Drude(1e9), "cell.size": (8, 9, 10)})
    assert file.cell == wc.Cell((8, 9, 10), "mm", wc.Drude(1e9), [wc.Inclusion(wc.Sphere(2, (2, 1, 1)), 4)])
    assert (file.solve, center) == ({"order": 1}, [1, 1, 1])


def test_an_overriding_frequency_replaces_the_wavelength(read):
    assert read(CELL + STUDY, {"solve.frequency": "1 GHz"}).solve == {"frequency": 1e9}
