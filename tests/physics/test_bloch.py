import warnings

import numpy as np
import pytest
from cells import STATIC, lattice_of

import whitneycell as wc
from whitneycell.verification.closed_forms import layer_slab
from whitneycell.verification.references import sphere_slabs

DRAFT = {"modes": "bloch", "accuracy": "draft"}
WIRES = lattice_of(wc.Cylinder(0.05), wc.PEC, (1, 1, 0.2))


@pytest.mark.filterwarnings("ignore::whitneycell.AccuracyWarning")
def test_waves_keep_their_identity_through_the_plasma_frequency():
    wavelengths = np.array([4.5, 12, 2.9, 6, 3.6, 3.1])
    result = wc.homogenize(WIRES, wavelengths, **DRAFT)
    k, (across, along) = 2 * np.pi / wavelengths, result.wavenumbers("x").T
    np.testing.assert_allclose(across, k, rtol=0.02)
    plasma = np.sqrt(k**2 - along**2)
    np.testing.assert_allclose(plasma, 1.92, rtol=0.04)
    assert (result.continuum("x").epsilon[:, 1, 1].real < 0).tolist() == (k < plasma.real).tolist()


def test_wires_keep_their_plasma_wavenumber_at_long_wavelengths():
    result = wc.homogenize(WIRES, [100, STATIC, 10 * STATIC, 1e3 * STATIC], order=3, **DRAFT)
    assert result.warnings == ()
    np.testing.assert_allclose(result.wavenumbers("x")[:, 1], result.wavenumbers("x")[0, 1], rtol=2e-3)
    np.testing.assert_allclose(result.wavenumbers("z") * result.wavelength[:, None], 2 * np.pi, rtol=1e-5)
    with (
        warnings.catch_warnings(action="error"),
        pytest.raises((wc.AccuracyWarning, wc.InputError), match=r"did not converge|round-off takes over"),
    ):
        warnings.filterwarnings("ignore", "The near fields")  # round-off may raise this one first
        wc.homogenize(WIRES, 1e5 * STATIC, **DRAFT)


@pytest.mark.filterwarnings("ignore:The estimated error")
@pytest.mark.parametrize("metal", [wc.PEC, -1000 + 100j], ids=["perfect", "real"])
def test_a_slab_of_plates_agrees_with_the_meshed_one(metal):
    """The faces cut the metal, where a plain mean of h would be a third too small."""
    cell = lattice_of(wc.Layer(0.3, normal="x"), metal, (1, 0.2, 0.5))
    lattice, meshed = (
        wc.homogenize(cell, 20, **DRAFT).slab(6),
        wc.fullwave_slab(cell, 20, 6, accuracy="draft"),
    )
    assert abs(meshed.r[0, 0]) > 0.1
    assert abs(lattice.t[0, 0] - meshed.t[0, 0]) < 0.02
    assert abs(lattice.r[0, 0] - meshed.r[0, 0]) < 0.02


@pytest.mark.filterwarnings("ignore::whitneycell.AccuracyWarning")
def test_a_conducting_wall_reflects_everything():
    slab = wc.homogenize(lattice_of(wc.Layer(0.2, center=0.1), wc.PEC), 10, **DRAFT).slab(3)
    assert np.abs(slab.t).max() < 1e-6
    np.testing.assert_allclose(slab.r, -np.exp(0.2j * np.pi) * np.eye(2), atol=1e-3)


def test_a_band_gap_across_layers_gives_the_exact_slab():
    cell = lattice_of(wc.Layer(0.2), 200, (0.3, 0.3, 1))
    t, r = layer_slab(2 * [(1, 0.4), (200, 0.2), (1, 0.4)], 2 * np.pi / 10)
    slab = wc.homogenize(cell, 10, modes="bloch").slab(2)
    np.testing.assert_allclose([slab.t, slab.r], np.multiply.outer([t, r], np.eye(2)), atol=1e-4)


def test_a_third_propagating_wave_is_reported():
    pair = wc.Cylinder(0.1, center=(-0.25, 0, 0)) | wc.Cylinder(0.1, center=(0.25, 0, 0))
    with pytest.warns(wc.AccuracyWarning, match="More than two waves propagate along z, so no local medium"):
        result = wc.homogenize(lattice_of(pair, wc.PEC, (1, 1, 0.2)), 10, **DRAFT)
    assert not any("along x" in text or "along y" in text for text in result.warnings)


def test_a_wire_on_an_edge_leaves_eta_undefined_but_not_the_waves():
    cell = lattice_of(wc.Cylinder(0.05, center=(0.5, 0.5, 0)), wc.PEC, (1, 1, 0.2))
    with pytest.warns(wc.AccuracyWarning, match="η is undefined"):
        result = wc.homogenize(cell, 10, **DRAFT)
    np.testing.assert_allclose(
        result.wavenumbers("x"), wc.homogenize(WIRES, 10, **DRAFT).wavenumbers("x"), rtol=1e-2
    )
    assert "undefined" in str(result)


def test_a_face_that_is_all_conductor_is_refused():
    with pytest.raises(wc.InputError, match="covers the cell's z faces"):
        wc.homogenize(lattice_of(wc.Layer(0.2, center=0.5), wc.PEC), 10, **DRAFT)


def test_the_bloch_waves_of_separate_spheres_have_the_impedance_of_the_real_slab():
    known = sphere_slabs()["centred"]
    rows = np.isin(known.wavelength, (8, 5))
    slab = wc.homogenize(known.cell, known.wavelength[rows], modes="bloch").slab(5)
    assert np.abs(slab.r - known.r[rows]).max() < 1e-3
