import numpy as np
import pytest
from scipy.special import jve

import whitneycell as wc
from whitneycell.verification import closed_forms
from whitneycell.verification.references import lattice_of

COPPER = wc.Conductor(5.8e7)
QUICK = {"accuracy": "draft"}
pytestmark = pytest.mark.filterwarnings("ignore:The estimated error")


def metal(skin_depth, wavelength):
    return 2j * (wavelength / (2 * np.pi * skin_depth)) ** 2


def test_a_round_wire_follows_bessels_functions():
    # Without the correction for curvature the loss would be 10 % off.
    radius, x = 0.15, (1 + 1j) * 5
    cell = wc.Cell((1, 1, 0.1), inclusions=[wc.Inclusion(wc.Cylinder(radius), metal(radius / 5, 2e3))])
    result, fill = wc.homogenize(cell, 2e3, modes="bloch"), np.pi * radius**2
    assert "is a surface impedance" in result.notes[0]
    along = 1 - fill + fill * 2 * jve(1, x) / (x * jve(0, x))
    capacitive = closed_forms.round_rods(1e9, fill)
    index = result.wavenumbers("x")[0] * 2e3 / (2 * np.pi)
    assert (index**2 / capacitive).imag == pytest.approx(along.imag, rel=1.5e-2)
    assert (index**2 / capacitive).real == pytest.approx(along.real, rel=5e-4)


@pytest.mark.parametrize("modes", ["magnetic", "electric", "both"])
def test_the_papers_families_see_a_surface_impedance_as_they_see_the_meshed_metal(modes):
    surface, volume = (
        wc.homogenize(
            lattice_of(wc.Sphere(0.3), wc.Metal(metal(0.06, 50), treatment)), 50, modes=modes, **QUICK
        )
        for treatment in ("surface", "volume")
    )
    assert (len(surface.notes), len(volume.notes)) == (1, 0)
    assert np.diag(surface.mu) == pytest.approx(np.diag(volume.mu), abs=3e-3)
    assert np.diag(surface.epsilon) == pytest.approx(np.diag(volume.epsilon), rel=1e-2)


@pytest.mark.parametrize(("sheet", "across"), [(wc.Surface(1e7), 1), (wc.Lumped("x", 1.5e7), 0)])
def test_a_poor_sheet_adds_its_conductance_to_epsilon(sheet, across):
    epsilon = wc.homogenize(lattice_of(wc.Box((0.6, 0.4, 0)), sheet), 100, **QUICK).epsilon
    expected = 0.6 * 0.4 * 376.73 / 1e7 * 100 / (2 * np.pi)
    assert np.diag(epsilon).imag / expected == pytest.approx([1, across, 0], abs=0.02)


def test_electric_modes_see_a_sheet_as_they_see_a_thin_layer():
    layer = 1 + 1j * 376.73 / 1500 / (2 * np.pi / 20 * 0.002)
    sheet, solid = (
        wc.homogenize(lattice_of(wc.Box((0.6, 0.4, height)), material), 20, modes="electric").epsilon[0, 0]
        for height, material in ((0, wc.Surface(1500)), (0.002, wc.Metal(layer, "volume")))
    )
    assert sheet - 1 == pytest.approx(solid - 1, rel=0.05)


def test_copper_keeps_its_digits_at_very_long_wavelengths():
    copper, perfect = (
        wc.homogenize(lattice_of(wc.Sphere(0.3), material), 1e7, **QUICK).eta[:6, :6]
        for material in (metal(1e-6, 1e7), wc.PEC)
    )
    assert copper == pytest.approx(perfect, abs=1e-5)


def test_results_do_not_jump_where_a_thin_solid_becomes_a_sheet(tmp_path):
    board = wc.Inclusion(wc.Layer(0.4, center=-0.2), 3)
    cells = [
        wc.Cell(1, "mm", inclusions=[board, wc.Inclusion(wc.Box((0.6, 0.6, t), (0, 0, t / 2)), COPPER)])
        for t in (2.99e-4, 3.01e-4)
    ]
    sheet, solid = (wc.homogenize(cell, "40 GHz", modes="periodic") for cell in cells)
    assert "is a sheet that stands for a film" in sheet.notes[0]
    assert "keeps its thickness" in solid.notes[0]
    assert sheet.eta[:6, :6] == pytest.approx(solid.eta[:6, :6], abs=1e-2)
    assert np.diag(sheet.mu)[2].imag == pytest.approx(np.diag(solid.mu)[2].imag, rel=0.25)
    sheet.save(tmp_path / "sheet.h5")
    assert wc.load(tmp_path / "sheet.h5").cell == cells[0]


def test_a_layer_is_right_from_thin_to_opaque_within_one_sweep():
    thickness, wavelengths = 0.004, np.geomspace(5, 3e4, 7)
    cell = wc.Cell((0.3, 0.3, 1), "mm", inclusions=[wc.Inclusion(wc.Layer(thickness), COPPER)])
    slab = wc.fullwave_slab(cell, wavelengths)
    assert "keeps its thickness" in slab.notes[0]
    for wavelength, t, r in zip(wavelengths, slab.t[:, 0, 0], slab.r[:, 0, 0], strict=True):
        stack = [(1, 0.498), (COPPER.permittivity(wavelength, "mm"), thickness), (1, 0.498)]
        exact = closed_forms.layer_slab(stack, 2 * np.pi / wavelength)
        # Airy's formula, since a transfer matrix loses the digits of so small a t.
        index, k = np.sqrt(stack[1][0]), 2 * np.pi / wavelength
        inside = np.exp(1j * k * index * thickness)
        through = 4 * index * inside / ((index + 1) ** 2 - ((index - 1) * inside) ** 2)
        assert t == pytest.approx(through * np.exp(0.996j * k), rel=2e-3, abs=1e-9)
        assert 1 - abs(r) ** 2 == pytest.approx(1 - abs(exact[1]) ** 2, rel=1e-3)


@pytest.mark.parametrize("side", [-1, 1])
@pytest.mark.parametrize("kind", ["film", "solid"])
def test_a_ground_in_a_face_of_the_cell_is_opaque_and_loses_on_both_sides(kind, side):
    thickness = 0.1 * (kind == "solid")
    material = COPPER if thickness else wc.Film(COPPER, "17 um")
    ground = wc.Inclusion(wc.Layer(thickness, center=side * (1 - thickness) / 2), material)
    slab = wc.fullwave_slab(wc.Cell((0.3, 0.3, 1), "mm", inclusions=[ground]), 30)
    index = np.sqrt(COPPER.permittivity(30, "mm"))
    near, far = (slab.r, slab.r_back)[::-side]
    assert abs(slab.t).max() < 1e-10
    assert near[0, 0] == pytest.approx((1 - index) / (1 + index), abs=1e-6)
    assert far[0, 0] == pytest.approx(near[0, 0] * np.exp(4j * np.pi * (1 - thickness) / 30), abs=1e-6)


# Width, thickness and skin depths; the resistance over ωμ₀ at a pitch of 1, from benchmarks/edge_loss.py.
@pytest.mark.parametrize(
    ("width", "thickness", "depths", "resistance"),
    [
        (0.08, 0.0001, 25, 3.053e-05),
        (0.08, 0.0001, 0.2, 0.02087),
        (0.5, 0.001, 25, 4.043e-05),
        (0.08, 0.007, 25, 0.001245),
    ],
)
def test_the_loss_at_edges_stands_for_the_thickness(width, thickness, depths, resistance):
    strip = wc.Inclusion(wc.Box((width, None, thickness)), metal(thickness / depths, 300))
    for accuracy, tolerance in (("draft", 0.25), ("normal", 0.1)):
        slab = wc.fullwave_slab(wc.Cell((1, 0.1, 1), inclusions=[strip]), 300, accuracy=accuracy)
        even = (slab.t + slab.r)[1, 1]
        impedance = (1 - abs(even) ** 2) / (2 * abs(1 - even) ** 2)
        assert impedance.real * 300 / (2 * np.pi) == pytest.approx(resistance, rel=tolerance)


@pytest.mark.parametrize(
    ("shape", "material", "words"),
    [
        (wc.Box((0.5, 0.5, 0)), wc.Lumped("z", 50), "lies across it"),
        (wc.Cylinder(0.3, 0), wc.Lumped("x", 50), "must be a rectangle"),
        (wc.Sphere(0.3), wc.Metal(1e6j, "film"), "drawn from flat shapes"),
        (wc.Sphere(0.3), wc.Metal((1e6j, 1, 1), "surface"), "needs an isotropic material"),
        (wc.Sphere(0.3), wc.Metal(1e12j, "volume"), "skin depth in inclusion 1"),
    ],
)
def test_refusals(shape, material, words):
    with pytest.raises(wc.InputError, match=words):
        wc.homogenize(lattice_of(shape, material), 20, order=1)


@pytest.mark.parametrize(
    ("sheet", "words"), [(wc.Surface(-50), "is gain"), (wc.Film(4, 0.5), "Draw it as a solid")]
)
def test_warnings(sheet, words):
    with pytest.warns(wc.AccuracyWarning, match=words):
        wc.homogenize(lattice_of(wc.Box((0.5, 0.5, 0)), sheet), 20, order=1)
