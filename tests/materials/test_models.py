import math
import subprocess
import sys

import numpy as np
import pytest

import whitneycell as wc
from whitneycell.materials import as_medium

LIGHT = 299_792_458
GYROTROPIC = np.array([[2, 0.5j, 0], [-0.5j, 2, 0], [0, 0, 3]])


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (2, 2 * np.eye(3)),
        (np.float32(2.5), 2.5 * np.eye(3)),
        ("12.25+0.1j", (12.25 + 0.1j) * np.eye(3)),
        ("−3 + 1e-2 i", (-3 + 0.01j) * np.eye(3)),
        ([1, "2+1j", 3], np.diag([1, 2 + 1j, 3])),
        (GYROTROPIC, GYROTROPIC),
        (lambda wavelength: math.sqrt(wavelength), 2 * np.eye(3)),
        (lambda wavelength: [1, 2, wavelength], np.diag([1, 2, 4])),
        (lambda wavelength: GYROTROPIC * wavelength, 4 * GYROTROPIC),
    ],
)
def test_ways_to_give_a_permittivity(value, expected):
    epsilon, mu = as_medium(value, "host").tensors(np.full(3, 4.0), None)
    np.testing.assert_array_equal(epsilon, [expected] * 3)
    np.testing.assert_array_equal(mu, [np.eye(3)] * 3)


@pytest.mark.parametrize(
    "value",
    [
        None,
        True,
        np.nan,
        complex(1, np.inf),
        10**400,
        "gold.yml",
        "1 2",
        "j",
        [12, 0.1],
        np.eye(2),
        wc.Drude,
        {},
    ],
    ids=lambda value: type(value).__name__,
)
def test_bad_materials_name_their_field(value):
    with pytest.raises(wc.InputError, match=r"^host "):
        as_medium(value, "host")


def test_shapes_follow_the_wavelength():
    assert wc.Material(2, mu=3).permeability(1) == 3
    assert wc.Material(2).permittivity([1, 2]).shape == (2,)
    assert wc.Material(GYROTROPIC).permittivity(1).shape == (3, 3)
    assert wc.Material(GYROTROPIC).permittivity([1, 2]).shape == (2, 3, 3)


def test_drude_in_every_unit():
    # At a photon energy of 2 eV: 4 − 81 / (4 + 0.2i).
    expected = 4 - 81 * (4 - 0.2j) / 16.04
    metal = wc.Drude("9 eV", "100 meV", epsilon_infinity=4)
    assert metal.permittivity(619.920992, "nm") == pytest.approx(expected, rel=1e-8)
    assert metal.permittivity("2 eV") == pytest.approx(expected)
    assert wc.Drude("1.36734e16 rad/s", 2.41799e13, 4).permittivity(0.619921) == pytest.approx(
        expected, rel=1e-5
    )


def test_lorentz_limits_and_resonance():
    medium = wc.Lorentz("10 THz", strength=3, damping="0.5 THz", epsilon_infinity=2)
    assert medium.permittivity(["1 Hz", "10 THz", "1e9 THz"]) == pytest.approx([5, 2 + 60j, 2])


def test_oscillators_and_carriers_add_up():
    bound = wc.Lorentz([1e12, 4e12], [3, 1.5])
    # At 2 THz: 1 + 3 / (1 − 4) + 1.5 / (1 − 1/4) − (6/2)².
    assert wc.Drude(6e12, epsilon_infinity=bound).permittivity(LIGHT / 2e12, "m") == pytest.approx(-7)


def test_copper_has_its_skin_depth():
    index = np.sqrt(wc.Conductor(5.8e7).permittivity("1 GHz"))
    assert LIGHT / 1e9 / (2 * np.pi * index.imag) == pytest.approx(2.0898e-6, rel=1e-4)


def test_loss_tangent():
    assert wc.Material(4.4, loss_tangent=0.02).permittivity(1) == pytest.approx(4.4 + 0.088j)
    assert wc.Material(GYROTROPIC, loss_tangent=0.1).permittivity(1) == pytest.approx(GYROTROPIC * (1 + 0.1j))


def test_models_per_axis_and_as_permeability():
    wires = wc.Drude("2 GHz")
    medium = wc.Material([2, 2, wires], mu=wc.Lorentz("2 GHz", 0.75))
    assert medium.permittivity("1 GHz") == pytest.approx(np.diag([2, 2, -3]))
    assert medium.permeability("1 GHz") == pytest.approx(2)


def test_a_conductivity_on_a_tensor_adds_to_its_diagonal_only():
    loss = wc.Conductor(1).permittivity("1 GHz") - 1
    assert wc.Conductor(1, GYROTROPIC).permittivity("1 GHz") == pytest.approx(GYROTROPIC + loss * np.eye(3))


def test_a_tensor_that_conducts_along_one_axis_is_not_singular():
    assert wc.Material([1, 1, 1e18j]).tensors(np.ones(1), None)[0][0, 2, 2] == 1e18j


def test_the_perfect_conductor():
    assert as_medium("PEC", "material") == wc.PEC() == wc.PEC
    assert wc.PEC.is_perfect_conductor
    assert wc.PEC.permittivity(1) == complex(0, np.inf)
    assert not wc.Conductor(5.8e7).is_perfect_conductor


def test_a_material_does_not_follow_the_array_it_was_made_from():
    tensor = np.eye(3)
    medium = wc.Material(tensor)
    tensor[0, 0] = 5
    assert medium == wc.Material(np.eye(3))
    with pytest.raises(AttributeError):
        medium.mu = 2


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: wc.Drude(-1), "plasma_frequency must not be negative; got -1"),
        (lambda: wc.Drude(1e15, "-1 eV"), "damping must not be negative"),
        (lambda: wc.Lorentz(0, 1), "resonance_frequency must be positive"),
        (lambda: wc.Lorentz([1, 2], [1, 2, 3]), "strength must have one value for each of 2"),
        (lambda: wc.Conductor(np.inf), "conductivity .* finite"),
        (lambda: wc.Material(2, loss_tangent=-0.1), "loss_tangent must not be negative"),
        (lambda: wc.Material(-2, loss_tangent=0.1), "gain"),
        (lambda: wc.Material(wc.PEC), "not a whole material"),
        (lambda: wc.Material(wc.Material(2, mu=3)), "not a whole material"),
        (lambda: wc.Material([wc.Material([1, 2, 3]), 1, 1]), "entry of a tensor"),
        (lambda: wc.Material(2, mu=0), "mu is zero or singular"),
        (lambda: wc.Material(np.ones((3, 3))), "epsilon is zero or singular"),
        (lambda: wc.Material(lambda wavelength: np.nan), "at wavelength 1 must be finite"),
        (lambda: wc.Material(lambda wavelength: None), "got None"),
        (lambda: wc.Material(lambda wavelength: 1 / 0), "raised ZeroDivisionError"),
        (lambda: wc.Lorentz(LIGHT, 1), "not finite at wavelength 1"),
    ],
)
def test_refusals(make, message):
    with pytest.raises(wc.InputError, match=message):
        make().tensors(np.ones(1), "m")


def test_nesting_is_limited():
    medium = wc.Material(2)
    with pytest.raises(wc.InputError, match="deep"):
        for _ in range(1000):
            medium = wc.Material([medium, 1, 1])


@pytest.mark.parametrize("medium", [wc.Drude(1e15), wc.Lorentz(1e15, 1), wc.Material(wc.Conductor(1))])
def test_dispersive_models_need_a_unit(medium):
    with pytest.raises(wc.InputError, match="needs a unit"):
        medium.tensors(np.ones(1), None)


def test_models_load_no_parser():
    code = "import sys, whitneycell.materials.serial; sys.exit(bool({'yaml', 'pydantic'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
