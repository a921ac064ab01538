import numpy as np
import pytest
from cells import STATIC, lattice_of

import whitneycell as wc
from whitneycell.solving import adaptive
from whitneycell.verification.closed_forms import square_rods
from whitneycell.verification.estimates import true_and_estimated_errors

SQUARE_RODS = lattice_of(wc.Box((0.5, 0.5, 1)), 10, (1, 1, 0.2))


@pytest.mark.parametrize("options", [{}, {"accuracy": "draft"}, {"order": 1}], ids=str)
def test_the_estimate_is_never_far_too_low_and_seldom_far_too_high(options):
    ratios = np.array([true / estimate for _, true, estimate in true_and_estimated_errors(**options)])
    assert ratios.max() <= 3
    assert np.median(ratios) >= 0.1


def square_rod_error(result):
    return np.abs(np.diag(result.epsilon)[:2] / square_rods(10) - 1).max()


def test_a_tolerance_is_met_on_square_rods():
    result = wc.homogenize(lattice_of(wc.Box((0.5, 0.5, 1)), 10), STATIC, tolerance=1e-3)
    assert result.error_estimate <= 1e-3
    assert square_rod_error(result) <= 1e-3


def test_refinement_goes_to_the_corners():
    start = wc.homogenize(SQUARE_RODS, STATIC, accuracy="draft")
    result = wc.homogenize(SQUARE_RODS, STATIC, accuracy="draft", tolerance=start.error_estimate / 4)
    assert result.error_estimate <= start.error_estimate / 4
    assert square_rod_error(result) < square_rod_error(start) / 2.5
    assert result.mesh.unknowns < 8**1.5 * start.mesh.unknowns  # what halving all edges would need


def test_a_tolerance_out_of_reach_warns(monkeypatch):
    monkeypatch.setattr(adaptive, "MAX_REFINED_UNKNOWNS", 8000)
    with pytest.warns(wc.AccuracyWarning, match="tolerance=1e-09 was not met"):
        result = wc.homogenize(SQUARE_RODS, STATIC, accuracy="draft", tolerance=1e-9)
    assert result.error_estimate > 1e-9
