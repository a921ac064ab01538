import csv
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from studies.layered import QUICK, InProcess, layered

import whitneycell as wc

GRID = {"thickness": [0.1 + 0.2, -1], "epsilon": [3 + 1j, wc.Material(5), "=x"]}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("study") / "new" / "points"


@pytest.fixture(scope="module")
def done(folder):
    with ThreadPoolExecutor(1) as executor, pytest.warns(RuntimeWarning, match="4 of 6 points failed"):
        return wc.study(layered, GRID, **QUICK, folder=folder, executor=executor)


@pytest.fixture(params=["returned", "loaded"])
def study(request, done, folder):
    return done if request.param == "returned" else wc.load_study(folder)


def test_points_are_found_by_their_parameters(study):
    assert study.at(thickness=0.3, epsilon=3 + 1j).epsilon[0, 0, 0] == pytest.approx(1.6 + 0.3j, rel=1e-5)
    assert study.at({"epsilon": wc.Material(5)}, thickness=0.3).epsilon[0, 0, 0] == pytest.approx(
        2.2, rel=1e-5
    )
    with pytest.raises(wc.InputError, match=r"thickness takes the values.*got 0\.30001"):
        study.at(thickness=0.30001, epsilon=3 + 1j)
    with pytest.raises(wc.InputError, match="a value for each of thickness, epsilon"):
        study.at(thickness=0.3)


def test_failed_points_say_why(study):
    assert [point.error is None for point in study] == [True, True, False, False, False, False]
    with pytest.raises(wc.InputError, match=r"thickness = -1.*has no result.*thickness"):
        study.at(thickness=-1, epsilon=3 + 1j)


def test_the_dataset_has_an_axis_for_each_parameter(study):
    epsilon = study.to_xarray().epsilon
    assert epsilon.dims == ("thickness", "epsilon_parameter", "wavelength", "row", "column")
    assert np.array_equal(epsilon[0, 1], study.points[1].result.epsilon)
    assert np.array_equal(epsilon.sel(epsilon_parameter=3 + 1j)[0], study.points[0].result.epsilon)
    assert np.isnan(epsilon[1].imag).all()


def test_the_table_has_every_point(study, tmp_path):
    study.to_csv(tmp_path / "table.csv")
    with (tmp_path / "table.csv").open(newline="", encoding="utf-8-sig") as stream:
        rows = list(csv.DictReader(stream))
    assert len(rows) == 2 * 2 + 4
    assert float(rows[3]["lattice epsilon_xx real"]) == study.points[1].result.epsilon[1, 0, 0].real
    last = rows[-1]
    assert (last["parameter thickness"], last["parameter epsilon"], last["wavelength (mm)"]) == (
        "-1",
        "'=x",
        "",
    )
    assert "thickness" in last["failure"]


def test_points_may_have_their_own_sweeps_and_options():
    own = {"one": {"wavelength": 60, "modes": "electric"}, "two": {"frequency": [1e9, 2e9]}}
    study = wc.study(lambda case: (layered(), own[case]), {"case": list(own)}, **QUICK, executor=InProcess())
    dataset = study.to_xarray()
    np.testing.assert_allclose(dataset.wavelength, [[60, np.nan], [299.792458, 149.896229]])
    assert np.array_equal(dataset.mu[0, 0], study.at(case="one").mu)
    assert np.array_equal(dataset.wavenumbers[1, :, 2], study.at(case="two").wavenumbers())
    assert dataset.wavenumbers[0].isnull().all()


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"grid": {}}, "grid must map"),
        ({"grid": {"thickness": []}}, "at least one"),
        ({"grid": {"thickness": 0.3}}, "list of values"),
        ({"grid": {"thickness": range(10**12)}}, "at most"),
        ({"grid": {"thicknes": [0.3]}}, "unexpected keyword"),
        ({"build": layered()}, "must be a function"),
        ({"build": lambda thickness: None}, "must return a Cell"),
        ({"accuracy": "drat"}, "did you mean 'draft'"),
        ({"wavelength": None}, "either wavelength or frequency"),
        ({"executor": "dask"}, "executor must be"),
        ({"workers": 0}, "workers must be"),
        ({"folder": __file__}, "must be a folder"),
    ],
)
def test_bad_requests_are_refused_before_any_solve(changes, cause):
    executor = InProcess()
    with pytest.raises(wc.InputError, match=cause):
        wc.study(**{"build": layered, "grid": {"thickness": [0.3]}, "executor": executor, **QUICK, **changes})
    assert executor.calls == 0


@pytest.mark.parametrize(
    "text",
    ["", "[]", '{"format_version": 2}', '{"format_version": 1, "grid": {"a": [1]}, "points": []}'],
)
def test_a_damaged_index_is_refused(text, tmp_path):
    (tmp_path / "study.json").write_text(text)
    with pytest.raises(wc.InputError, match="cannot be read as a study"):
        wc.load_study(tmp_path)
