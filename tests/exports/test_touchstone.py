import numpy as np
import pytest
import skrf

import whitneycell as wc

RISING = [2, 0, 1]


def test_a_lossy_slab_matches_the_engineers_own_line(tmp_path):
    result = wc.homogenize(wc.Cell(1, "mm", 4 + 0.4j), frequency=[10e9, 5e9], accuracy="draft")
    result.to_touchstone(tmp_path / "slab.s2p", layers=7)
    network = skrf.Network(tmp_path / "slab.s2p")
    vacuum = skrf.media.Freespace(network.frequency)
    line = skrf.media.Freespace(network.frequency, ep_r=4 - 0.4j, z0_port=vacuum.z0).line(7, "mm")
    np.testing.assert_allclose(network.f, [5e9, 10e9], rtol=1e-14)
    np.testing.assert_allclose(network.z0, line.z0, rtol=1e-8)
    np.testing.assert_allclose(network.s, line.s, atol=1e-4)


def test_four_ports_hold_all_four_jones_matrices(plate, tmp_path):
    plate.to_touchstone(tmp_path / "slab.S4P", 3)
    network, slab = skrf.Network(tmp_path / "slab.S4P"), plate.slab(3)
    assert np.array_equal(network.f, plate.frequency[RISING])
    assert network.port_names[2] == "plus side, E along x"
    minus, plus = slice(0, 2), slice(2, 4)
    blocks = {"r": (minus, minus), "t": (plus, minus), "t_back": (minus, plus), "r_back": (plus, plus)}
    for name, (out, into) in blocks.items():
        assert np.array_equal(network.s[:, out, into], getattr(slab, name)[RISING].conj())


@pytest.mark.parametrize(("polarisation", "index"), [(None, 0), ("y", 1)])
def test_two_ports_warn_of_what_they_leave_out(plate, tmp_path, polarisation, index):
    with pytest.warns(wc.AccuracyWarning, match="other polarisation"):
        plate.to_touchstone(tmp_path / "slab.s2p", 3, polarisation=polarisation)
    slab = plate.slab(3)
    expected = np.array([[slab.r, slab.t_back], [slab.t, slab.r_back]])[:, :, RISING, index, index]
    assert np.array_equal(skrf.Network(tmp_path / "slab.s2p").s, expected.transpose(2, 0, 1).conj())


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("slab.txt", {}, "must end in"),
        ("slab.s4p", {"polarisation": "x"}, "must end in"),
        ("slab.s2p", {"polarisation": "z"}, "polarisation must be"),
        ("slab.s2p", {"axis": "w"}, "axis must be"),
    ],
)
def test_bad_requests_are_refused(plate, tmp_path, name, options, cause):
    with pytest.raises(wc.InputError, match=cause):
        plate.to_touchstone(tmp_path / name, 1, **options)
    assert not list(tmp_path.iterdir())


def test_frequencies_need_a_unit(boxed, tmp_path):
    with pytest.raises(wc.InputError, match="needs a unit"):
        boxed.to_touchstone(tmp_path / "slab.s2p", 1, model="local")
