import numpy as np
import pytest
from cells import lattice_of, lopsided

import whitneycell as wc

WAVELENGTH = 21.0
CELL = lopsided(scale=3)


@pytest.fixture(scope="module", params=["periodic", "electric", "magnetic", "both", "bloch"])
def fields(request):
    return wc.cell_fields(CELL, WAVELENGTH, modes=request.param, accuracy="draft")


def curl(field, point, step=0.1):
    gradient = np.array([field(point + shift) - field(point - shift) for shift in step * np.eye(3)]) / (
        2 * step
    )
    return (gradient - gradient.T)[[1, 2, 0], [2, 0, 1]]


def test_coarse_fields_satisfy_maxwells_equations(fields):
    ik, point = 2j * np.pi / WAVELENGTH, np.array([0.7, -0.4, 0.9])
    for mode in range(fields.mode_count):
        coarse = fields.result.coarse_fields(mode)
        np.testing.assert_allclose(curl(coarse.E, point), ik * coarse.B(point), atol=1e-11)
        np.testing.assert_allclose(curl(coarse.H, point), -ik * coarse.D(point), atol=1e-11)


def test_circulations_are_the_line_integrals_of_the_fields(fields):
    weights = np.random.default_rng(0).standard_normal(fields.mode_count)
    along, size = (np.arange(300) + 0.5) / 300 - 0.5, np.array(CELL.size)
    edges = [
        np.roll([along, 0 * along + first, 0 * along + second], axis, axis=0).T * size
        for axis in range(3)
        for first in (-0.5, 0.5)
        for second in (-0.5, 0.5)
    ]
    values, expected = fields.evaluate(edges, weights), fields.result.edge_circulations @ weights
    for names, tolerance in (("EH", 1e-10), ("eh", 0.05)):
        integrals = [values[name][n, :, n // 4].mean() * size[n // 4] for name in names for n in range(12)]
        assert np.abs(integrals - expected).max() < tolerance * np.abs(expected).max()


def test_words_give_a_unit_mean_and_the_column_of_eta(fields):
    if fields.result.settings.modes == "both":
        assert 0 < fields.result.singular_values.residual < 0.5  # 24 modes, 18 inputs: no exact fit
        return
    coarse, centre = fields.result.coarse_fields("Mean H along z"), np.zeros(3)
    np.testing.assert_allclose([*coarse.E(centre), *coarse.H(centre)], np.eye(6)[5], atol=1e-12)
    np.testing.assert_allclose([*coarse.D(centre), *coarse.B(centre)], fields.result.eta[:6, 5], atol=1e-12)
    assert fields.result.singular_values.residual < 1e-12


def test_the_best_approximation_of_rank_m_errs_by_the_next_singular_value(fields):
    result = fields.result
    assert np.linalg.matrix_rank(result.low_rank(4)) == 4
    assert np.linalg.norm(result.eta - result.low_rank(4), 2) == pytest.approx(result.singular_values.eta[4])


@pytest.mark.filterwarnings("ignore:The estimated error")
@pytest.mark.parametrize("modes", ["periodic", "both"])
def test_directly_integrated_fluxes_converge_to_stokes(modes):
    cell = lattice_of(wc.Sphere(0.65, center=(0.1, 0, -0.1)), wc.Material(6 + 1j, mu=2), (2, 1.8, 1.9))
    gaps = []
    for order in (1, 2, 3):
        fields = wc.cell_fields(cell, 14, modes=modes, order=order)
        stokes = fields.result.face_fluxes
        gaps.append(np.abs(fields.integrated_fluxes - stokes).max() / np.abs(stokes).max())
    assert gaps[0] > 2 * gaps[1] > 4 * gaps[2]
    assert gaps[2] < 1e-2


@pytest.mark.parametrize("mode", [-1, 99, 1.5, True, "mean D along z", "H", [1, 2], None])
def test_a_bad_mode_is_named(fields, mode):
    with pytest.raises(wc.InputError, match="mode must"):
        fields.evaluate([0, 0, 0], mode)


def test_points_outside_the_cell_are_refused(fields):
    with pytest.raises(wc.InputError, match=r"within .* got \[2.0, 0.0, 0.0\]"):
        fields.evaluate([2, 0, 0], 0)
