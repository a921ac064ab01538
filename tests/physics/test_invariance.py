import numpy as np
import pytest
from cells import STATIC, lattice_of, lopsided, split_ring

import whitneycell as wc

GYROTROPIC = np.array([[5, 2j, 0], [-2j, 5, 0], [0, 0, 3]])


@pytest.mark.parametrize("modes", ["periodic", "both"])
@pytest.mark.parametrize("scale", [1e-9, 1e3])
def test_rescaling_changes_only_the_wavenumbers(scale, modes):
    plain, scaled = (
        wc.homogenize(lopsided(scale=s), 7 * s, accuracy="draft", modes=modes) for s in (1, scale)
    )
    np.testing.assert_allclose(scaled.eta, plain.eta, atol=1e-8)
    if modes == "periodic":
        np.testing.assert_allclose(scaled.wavenumbers("y") * scale, plain.wavenumbers("y"), atol=1e-8)
        np.testing.assert_allclose(scaled.slab(3, "y").t, plain.slab(3, "y").t, atol=1e-8)


def test_cycling_the_axes_cycles_eta():
    plain, cycled = (wc.homogenize(lopsided(cycle=n), 7) for n in (0, 1))
    expected = np.roll(plain.eta.reshape(4, 3, 8, 3), (1, 1), axis=(1, 3)).reshape(12, 24)
    np.testing.assert_allclose(cycled.eta, expected, atol=2e-3)
    np.testing.assert_allclose(cycled.slab(2, "x").r, plain.slab(2, "z").r, atol=2e-3)


@pytest.mark.parametrize(
    ("modes", "dual_modes"), [("periodic",) * 2, ("bloch",) * 2, ("electric", "magnetic")]
)
def test_swapping_epsilon_and_mu_swaps_them_in_the_result(modes, dual_modes):
    def solve(epsilon, mu, modes):
        inclusion = wc.Inclusion(wc.Sphere(0.3, center=(0.08, 0, 0.05)), wc.Material(epsilon[0], mu[0]))
        return wc.homogenize(
            wc.Cell(1, host=wc.Material(epsilon[1], mu[1]), inclusions=[inclusion]),
            9,
            modes=modes,
            mesh_size=0.18 if modes == "bloch" else None,
        )

    first, second = (GYROTROPIC + 0.3j * np.eye(3), 1.5), (2.5 + 0.1j, 1)
    one, dual = solve(first, second, modes), solve(second, first, dual_modes)
    for ours, theirs in ((one.epsilon, dual.mu), (one.mu, dual.epsilon), (one.xi, -dual.zeta)):
        np.testing.assert_allclose(ours, theirs, atol=3e-3)


@pytest.mark.parametrize("modes", ["periodic", "electric", "magnetic", "both", "bloch"])
def test_a_homogeneous_tensor_comes_back_at_long_wavelengths(modes):
    mu = np.array([[2, 0.3, 0.1], [0.3, 1.5, 0], [0.1, 0, 1]])
    cell = wc.Cell((1, 0.7, 0.5), host=wc.Material(GYROTROPIC, mu))
    result = wc.homogenize(cell, [STATIC, 1e3 * STATIC], modes=modes, accuracy="draft")
    assert np.abs(result.epsilon - GYROTROPIC).max() < 1e-5
    assert np.abs(result.mu - mu).max() < 1e-5
    assert np.abs(result.eta[:, :6, 6:]).max() < 1e-5


@pytest.mark.parametrize("order", [2, 3])
def test_a_sheet_clear_of_the_faces_needs_no_bloch_waves_at_long_wavelengths(order):
    result = wc.homogenize(split_ring(), 600, accuracy="draft", order=order)
    assert not [text for text in (*result.notes, *result.warnings) if "loch" in text]


@pytest.mark.parametrize("modes", ["periodic", "electric", "magnetic", "bloch"])
def test_a_conducting_sheet_has_a_static_limit(modes):
    result = wc.homogenize(split_ring(), [STATIC, 1e3 * STATIC], modes=modes, accuracy="draft", order=3)
    assert [text for text in result.warnings if "in a box" not in text] == []
    for tensor in (result.epsilon, result.mu):
        np.testing.assert_allclose(*np.einsum("nii->ni", tensor), rtol=1e-4)
    epsilon, mu = np.diag(result.epsilon[0]).real, np.diag(result.mu[0]).real
    # A flat conductor is polarised by E along it and repels H across it; the rest pass it by.
    assert epsilon[:2].min() > 1.1
    assert mu[2] < 0.995
    np.testing.assert_allclose([epsilon[2], *mu[:2]], 1, atol=1e-5)


def test_mirroring_a_helix_reverses_its_chirality():
    helix = wc.Helix(radius=0.25, wire_radius=0.08, pitch=0.4, turns=1)
    right, left = (
        wc.homogenize(lattice_of(shape, 30 + 0.3j), 6, accuracy="draft").continuum("x").xi[1, 1]
        for shape in (helix, helix.mirrored("y"))
    )
    assert abs(right) > 2e-3
    assert left == pytest.approx(-right, rel=0.05)


@pytest.mark.filterwarnings("ignore:The estimated error")
def test_a_split_ring_resonates_and_couples_only_ey_with_hz():
    wavelengths = np.linspace(8, 3.2, 61)
    result = wc.homogenize(split_ring(), wavelengths, accuracy="draft")
    mu = result.mu[:, 2, 2].real
    assert mu.max() > 2
    assert mu.argmin() == mu.argmax() + 1
    assert mu.min() < 0
    assert 1.5 < wavelengths[mu.argmax()] / 2.2 < 3  # about twice the length of the strip
    below = mu.argmax() - 4
    xi = result.xi[below]
    assert abs(xi[1, 2].imag) > 0.3
    assert np.sort(np.abs(xi).ravel())[-2] < 0.02 * abs(xi[1, 2])
    medium = result.continuum("x")
    np.testing.assert_allclose(medium.xi[below], -medium.zeta[below].T, atol=1e-6)
