"""Results from one part of a cell, against those from the whole."""

from dataclasses import replace

import numpy as np
import pytest
from cells import lattice_of, split_ring

import whitneycell as wc
from whitneycell.base.settings import Settings, silent
from whitneycell.solving.attempt import Attempt
from whitneycell.solving.meshes import mesh_for
from whitneycell.solving.request import checked_request
from whitneycell.solving.static import StaticAttempt

pytestmark = pytest.mark.filterwarnings("ignore::whitneycell.AccuracyWarning")

GYROTROPIC = [[6, 3j, 0], [-3j, 6, 0], [0, 0, 4 + 0.2j]]
TILTED = [[6, 0, 0], [0, 9, 3], [0, 3, 4 + 0.2j]]
BOX = wc.Box((0.6, 0.5, 0.4))
COPPER = wc.Cell(
    (1, 1, 0.6), "mm", 2, [wc.Inclusion(wc.Box((0.6, 0.4, 0)), wc.Film(wc.Conductor(1e5), 0.01))]
)
# Each cell, its mirrors, and the first axis that each axis can change places with.
CELLS = {
    "centred": (lattice_of(wc.Sphere(0.3), 12 + 1j), (0, 1, 2), (0, 0, 0)),
    "off-centre": (lattice_of(wc.Sphere(0.3, center=(0, 0, 0.15)), 20 + 1j), (0, 1), (0, 0, 2)),
    "twice off-centre": (lattice_of(wc.Sphere(0.3, center=(0.1, 0, 0.15)), 12 + 1j), (1,), (0, 1, 2)),
    "anisotropic": (lattice_of(wc.Sphere(0.3), np.diag([3, 12, 3 + 0j])), (0, 1, 2), (0, 1, 0)),
    "tilted": (lattice_of(BOX, TILTED), (0,), (0, 1, 2)),
    "gyrotropic": (lattice_of(BOX, GYROTROPIC), (2,), (0, 1, 2)),
    "conducting": (lattice_of(wc.Sphere(0.3), wc.PEC), (0, 1, 2), (0, 0, 0)),
    "split ring": (split_ring(), (1, 2), (0, 1, 2)),
    "film in a mirror": (COPPER, (0, 1, 2), (0, 1, 2)),
    "wire": (lattice_of(wc.Cylinder(0.12), wc.PEC), (0, 1, 2), (0, 0, 2)),
}


def both_ways(job, *arguments, **options):
    return [job(*arguments, accuracy="draft", symmetry=name, **options) for name in ("auto", "none")]


def meshed(name, wavelength=5):
    request = checked_request(CELLS[name][0], wavelength, None, {"accuracy": "draft"})
    return mesh_for(request), request.filling


@pytest.mark.parametrize("name", CELLS)
def test_eta_and_slabs_agree_within_their_estimates(name):
    cell, mirrors, twins = CELLS[name]
    mesh, _ = meshed(name)
    assert (mesh.mirrors, mesh.twins) == (mirrors, twins)
    part, whole = both_ways(wc.homogenize, cell, 5)
    allowed = max(part.error_estimate, whole.error_estimate) * np.abs(whole.eta[:6, :6]).max()
    assert np.abs(part.eta - whole.eta).max() < allowed
    for axis in "xyz":
        ours, theirs = part.slab(3, axis), whole.slab(3, axis)
        assert np.abs([ours.t - theirs.t, ours.r - theirs.r]).max() < theirs.error_estimate


@pytest.mark.parametrize(
    ("name", "modes"),
    [(name, "auto") for name in ("tilted", "gyrotropic", "split ring", "film in a mirror", "wire")]
    + [("off-centre", "bloch"), ("split ring", "both")],
)
def test_the_parities_add_up_to_the_solve_of_the_same_mesh_as_a_whole(name, modes):
    """Only the quadrature points differ, as they follow the order of each element's vertices."""
    mesh, filling = meshed(name)
    part, whole = (
        Attempt(replace(mesh, mirrors=mirrors, twins=(0, 1, 2)), filling, Settings(modes, "draft"), silent)
        for mirrors in (mesh.mirrors, ())
    )
    assert part.unknowns == whole.unknowns
    assert np.abs(part.eta - whole.eta).max() < 0.05 * whole.error[0] * np.abs(whole.eta).max()


def test_an_exchange_of_axes_gives_every_coupling_its_sign():
    """Off the centre, the sphere has ξ, ζ and dispersion that are far larger than the mesh's error."""
    mesh, filling = meshed("off-centre")
    for modes in ("periodic", "both"):
        one, each = (
            Attempt(replace(mesh, twins=twins), filling, Settings(modes), silent).eta[0]
            for twins in (mesh.twins, (0, 1, 2))
        )
        couplings = (np.abs(each) > 0.01) & ~np.eye(12, 24, dtype=bool)
        assert couplings.sum() >= 8
        np.testing.assert_allclose(one[couplings], each[couplings], rtol=0.05)


def test_an_exchange_of_axes_gives_the_bloch_waves_of_a_tight_lattice():
    cell = lattice_of(wc.Box((0.9, 0.9, 0.5), center=(0, 0, 0.1)), 30)
    part, whole = both_ways(wc.homogenize, cell, 6)
    assert "along x and y are true Bloch waves" in part.notes[0]
    assert np.abs(part.face_response - whole.face_response).max() < 0.01 * np.abs(whole.face_response).max()


@pytest.mark.parametrize("modes", ["periodic", "bloch", "electric"])
def test_forbidden_entries_are_exactly_zero(modes):
    result = wc.homogenize(CELLS["anisotropic"][0], [5, 6, 7], modes=modes, accuracy="draft")
    assert not (result.eta[:, :6, :6] * (1 - np.eye(6))).any()
    assert np.all(result.eta[:, range(3), range(3)] != 0)
    # A mean D along x can come only from the mean E along x, and from the shear of H about it.
    assert set(np.flatnonzero(result.eta[0, 0])) <= {0, 9}
    if modes != "electric":
        assert not (result.slab(2).t * (1 - np.eye(2))).any()


@pytest.mark.parametrize(
    ("shape", "material", "entry"),
    [
        (wc.Sphere(0.3, center=(0, 0, 1e-6)), 20, (0, 4)),
        (wc.Sphere(0.3), [[20, 1e-7, 0], [1e-7, 20, 0], [0, 0, 20]], (0, 1)),
    ],
)
def test_a_cell_that_is_only_nearly_symmetric_keeps_its_small_entries(shape, material, entry):
    assert wc.homogenize(lattice_of(shape, material), 5, accuracy="draft").eta[entry] != 0


@pytest.mark.parametrize("name", ["off-centre", "gyrotropic", "split ring", "film in a mirror", "wire"])
def test_real_slabs_agree_at_any_angle(name):
    for light in ({"after": 2.25}, {"theta": 40}, {"theta": 40, "phi": 30, "axis": "x"})[
        : 2 + (name == "wire")
    ]:
        part, whole = both_ways(wc.fullwave_slab, CELLS[name][0], 4, 2, **light)
        differences = [getattr(part, key) - getattr(whole, key) for key in ("t", "r", "t_back", "r_back")]
        assert np.abs(differences).max() < max(part.error_estimate, whole.error_estimate)


def test_a_plane_of_incidence_that_is_a_mirror_mixes_no_polarisations():
    slab = wc.fullwave_slab(CELLS["centred"][0], 5, 3, theta=45, accuracy="draft")
    assert np.all(np.diag(slab.t) != 0)
    assert slab.t[0, 1] == slab.t[1, 0] == slab.r[0, 1] == slab.r[1, 0] == 0


def test_bands_agree():
    part, whole = both_ways(wc.bands, CELLS["anisotropic"][0], 6, across=(0, 0.4))
    np.testing.assert_allclose(part.wavenumbers, whole.wavenumbers, rtol=whole.error_estimate)


@pytest.mark.parametrize("name", ["off-centre", "tilted", "gyrotropic", "conducting", "split ring", "wire"])
def test_static_tensors_agree(name):
    part, whole = both_ways(wc.static, CELLS[name][0])
    for ours, theirs in ((part.epsilon, whole.epsilon), (part.mu, whole.mu)):
        scale = np.abs(theirs[np.isfinite(theirs)]).max()
        np.testing.assert_allclose(ours, theirs, atol=max(part.error_estimate, whole.error_estimate) * scale)
    if len(CELLS[name][1]) > 1:
        assert not part.epsilon[~np.eye(3, dtype=bool)].any()


def test_the_static_currents_of_two_rings_that_are_each_others_images():
    rings = wc.Torus(0.3, 0.08, center=(0, 0, 0.2)) | wc.Torus(0.3, 0.08, center=(0, 0, -0.2))
    request = checked_request(lattice_of(rings, wc.PEC), 1e6, None, {"accuracy": "draft"})
    mesh = replace(mesh_for(request), twins=(0, 1, 2))
    part, whole = (
        StaticAttempt(replace(mesh, mirrors=mirrors), request.filling, request.settings, silent)
        for mirrors in ((0, 1, 2), ())
    )
    assert whole.mu[0, 2, 2].real < 0.7
    np.testing.assert_allclose([part.epsilon, part.mu], [whole.epsilon, whole.mu], atol=1e-5)


@pytest.mark.parametrize("name", ["centred", "wire"])
def test_fields_fill_the_whole_cell(name):
    points = np.random.default_rng(0).uniform(-0.5, 0.5, (300, 3))
    solved = both_ways(wc.cell_fields, CELLS[name][0], 5)
    for mode in ("mean E along x", "mean H along y"):
        part, whole = (fields.evaluate(points, mode)["e"] for fields in solved)
        assert np.linalg.norm(part - whole) < 0.15 * np.linalg.norm(whole)
    np.testing.assert_allclose(
        solved[0].result.eta, wc.homogenize(CELLS[name][0], 5, accuracy="draft").eta, atol=1e-9
    )


def test_refinement_keeps_the_mirrors():
    result = wc.homogenize(lattice_of(BOX, 10), 20, order=2, tolerance=5e-3)
    assert result.error_estimate < 5e-3
    assert result.mesh.tetrahedra > wc.homogenize(lattice_of(BOX, 10), 20, order=2).mesh.tetrahedra
    assert result.epsilon[0, 1] == 0


def test_the_option_is_checked_saved_and_read_from_a_cell_file(tmp_path):
    with pytest.raises(wc.InputError, match=r"symmetry.*auto.*none"):
        wc.bands(CELLS["centred"][0], 5, symmetry="mirror")
    (tmp_path / "empty.toml").write_text('[cell]\nsize = 1\n[solve]\nwavelength = 9\nsymmetry = "none"\n')
    file = wc.read_cell_file(tmp_path / "empty.toml")
    wc.homogenize(file.cell, accuracy="draft", **file.solve).save(tmp_path / "empty.h5")
    assert wc.load(tmp_path / "empty.h5").settings.symmetry == "none"
