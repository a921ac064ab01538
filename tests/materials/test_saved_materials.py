import json
import pickle

import numpy as np
import pytest

import whitneycell as wc
from whitneycell.materials import Medium
from whitneycell.materials.measured import Formula, Measured, Table
from whitneycell.materials.serial import medium_from_data, medium_to_data

WAVELENGTHS = np.array([900.0, 600.0, 700.0, 600.0])
GLASS = Measured("glass", "index", Formula(5, (1.5, 0.004, -2), (0.4, 1)), Table((0.4, 1), (0.01, 0)))
MEDIA = [
    wc.PEC,
    wc.Material(2 + 0.1j, mu=[1, 2, 3j], loss_tangent=0.01),
    wc.Material([[2, 1j, 0], [-1j, 2, 0], [0, 0, GLASS]]),
    wc.Drude("9 eV", "0.1 eV", wc.Lorentz(["3 eV", "4 eV"], [1, 2], "0.5 eV")),
    wc.Conductor(5.8e7, 3),
    Measured("film", "permittivity", Table((0.4, 1), (2, 3)), None),
]


def saved_and_loaded(medium):
    return medium_from_data(json.loads(json.dumps(medium_to_data(medium, WAVELENGTHS, "nm"))))


@pytest.mark.parametrize("medium", MEDIA)
def test_materials_survive_saving_and_pickling(medium):
    assert saved_and_loaded(medium) == medium
    assert {pickle.loads(pickle.dumps(medium))} == {medium}
    assert MEDIA.count(medium) == 1


def test_the_saved_form_is_stable():
    epsilon = {"type": "complex", "real": 2.0, "imaginary": 1.0}
    data = {"type": "drude", "plasma_frequency": 3.0, "damping": 4.0, "epsilon_infinity": epsilon}
    assert medium_to_data(wc.Drude(3, 4, 2 + 1j), WAVELENGTHS, "nm") == data


def test_arrays_may_stand_for_lists():
    data = medium_to_data(GLASS, WAVELENGTHS, "nm")
    data["real"] |= {"number": np.int64(5), "span": np.array([0.4, 1])}
    assert medium_from_data(data) == GLASS


class Magnetic(Medium):
    def _epsilon(self, wavelengths, unit):
        return wavelengths

    def _mu(self, wavelengths, unit):
        return 2j * wavelengths


@pytest.mark.parametrize("medium", [wc.Material(lambda w: w + 1j, mu=lambda w: [1, 2, w]), Magnetic()])
def test_code_is_kept_as_its_values_and_refuses_other_wavelengths(medium):
    loaded = saved_and_loaded(saved_and_loaded(medium))
    np.testing.assert_array_equal(loaded.tensors(WAVELENGTHS, "nm"), medium.tensors(WAVELENGTHS, "nm"))
    np.testing.assert_array_equal(loaded.permittivity(0.7, "um"), loaded.permittivity(700, "nm"))
    with pytest.raises(wc.InputError, match=r"Python function.*got 650"):
        loaded.permittivity(650, "nm")


def damaged(data):
    """Every copy of the data with one entry removed or replaced by nonsense."""
    if isinstance(data, dict):
        for key, value in data.items():
            if key not in ("imaginary", "unit"):
                yield {name: item for name, item in data.items() if name != key}
            for other in damaged(value):
                yield data | {key: other}
    yield from ({"type": []}, float("nan"), [[], "x"])


@pytest.mark.parametrize("medium", [*MEDIA, wc.Material(lambda w: w)])
def test_damaged_data_is_refused(medium):
    for data in damaged(medium_to_data(medium, WAVELENGTHS, "nm")):
        with pytest.raises(wc.InputError, match="damaged"):
            medium_from_data(data)


def test_endless_nesting_is_refused():
    data = {"type": "material"}
    data["epsilon"] = data
    with pytest.raises(wc.InputError, match="nested"):
        medium_from_data(data)
