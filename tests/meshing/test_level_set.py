"""The second route: its meshes are sound, keep edges, sheets and thin parts, and tell of what they lose."""

import itertools
from pathlib import Path

import meshio
import numpy as np
import pytest
import pyvista as pv
from numpy import pi

import whitneycell as wc
from whitneycell.mesh import jacobian
from whitneycell.meshing import mesher
from whitneycell.meshing.mesher import mesh_cell
from whitneycell.meshing.sizing import PRESETS, Sizing

ELL = [(0, 0), (0.4, 0), (0.4, 0.1), (0.1, 0.1), (0.1, 0.3), (0, 0.3)]


def ball(radius):
    return 4 / 3 * pi * radius**3


def cell_of(*shapes, size=1, material=None, **keys):
    materials = [wc.PEC if 2 in shape.dimensions else material or 2 + n for n, shape in enumerate(shapes)]
    return wc.Cell(size, inclusions=list(map(wc.Inclusion, shapes, materials)), **keys)


def cut(*shapes, **keys):
    return mesh_cell(cell_of(*shapes, **keys), Sizing(), strategies={})


def sheet_areas(mesh):
    corners = mesh.points[mesh.sheets]
    return np.linalg.norm(np.cross(*(corners[:, k] - corners[:, 0] for k in (1, 2))), axis=1) / 2


VOLUMES = {
    "sphere across three faces": (wc.Sphere(0.3, (0.31, 0.42, 0.5)), ball(0.3)),
    "sphere over its images": (wc.Sphere(0.55), ball(0.55) - 6 * pi * 0.05**2 * (0.55 - 0.05 / 3)),
    "ellipsoid": (wc.Ellipsoid((0.4, 0.3, 0.25)).rotated((1, 2, 3), 40), 4 / 3 * pi * 0.03),
    "box that ends at a face": (wc.Box(0.4, (0.3, 0, 0)), 0.064),
    "oblique layers": (wc.Layer(0.1, (1, 1, 1)), 0.1 * 3**0.5),
    "layer with a hole": (wc.Layer(0.1) - wc.Cylinder(0.3, center=(0.4, 0, 0)), 0.1 - pi * 0.009),
    "crossed rods": (wc.Cylinder(0.2) | wc.Cylinder(0.2, axis="x"), 2 * pi * 0.04 - 16 / 3 * 0.008),
    "torus": (wc.Torus(0.3, 0.1, "x", (0, 0.5, 0)), 2 * pi**2 * 0.003),
    "cone": (wc.Cone(0.3, 0.6).mirrored("z"), pi * 0.018),
    "helix": (wc.Helix(0.25, 0.08, 0.5, 1.25, "left"), pi * 0.0064 * 1.25 * np.hypot(0.5 * pi, 0.5)),
    "prism": (wc.Prism(ELL, 0.3, "y", (0.3, 0, 0.3)), 0.018),
    "function that ends at a face": (
        wc.Implicit(lambda x, y, z: np.hypot(np.hypot(x - 0.5, y), z) - 0.3),
        ball(0.3) / 2,
    ),
    "half of Schwarz's P": (wc.SchwarzP(period=(1, 1, 0.5)).translated((0.1, 0.2, 0.3)), 0.5),
    "diamond wall": (wc.SchwarzD(fill=0.3, sheet=True), 0.3),
}


@pytest.mark.parametrize("name", VOLUMES)
def test_volume(checked, name):
    shape, volume = VOLUMES[name]
    mesh = checked(cut(shape))
    assert mesh.volumes[0].exact == pytest.approx(volume, rel=3e-4)
    assert abs(mesh.volumes[0].meshed / volume - 1) <= mesh.misplaced + 1e-9 < 5e-3
    assert not mesh.doubts


def test_a_strut_is_the_same_by_both_routes(checked, meshed):
    strut = wc.Strut((0, 0.1, 0), (0.6, 0.3, 0.3), 0.12)
    for mesh in (meshed(strut), checked(cut(strut))):
        assert mesh.volumes[0].exact == pytest.approx(ball(0.12) + pi * 0.12**2 * 0.7, rel=1e-4)
        assert bool(mesh.notes) == (mesh.misplaced > 0)


def test_thin_layers_and_coats_are_kept():
    mesh = cut(wc.Sphere(0.3), wc.Sphere(0.295), wc.Layer(1e-4, center=0.4), size=(1, 0.9, 1))
    expected = [ball(0.3) - ball(0.295), ball(0.295), 0.9e-4]
    assert [volume.meshed for volume in mesh.volumes] == pytest.approx(expected, rel=0.02)
    assert mesh.volumes[2].meshed == pytest.approx(0.9e-4, rel=1e-9)


def test_sheets_keep_their_outlines_owners_and_faces(checked):
    patch = wc.Prism(ELL, 0, center=(0.3, 0, 0.2)) - wc.Box(0.05, (0.35, 0.05, 0.2))
    mesh = checked(cut(wc.Gyroid() & wc.Layer(0.4), patch, wc.Layer(0, center=-0.5)))
    assert np.bincount(mesh.sheet_owners, sheet_areas(mesh)) == pytest.approx([0, 0, 0.0575, 2])
    assert np.all(mesh.points[mesh.sheets[mesh.sheet_is_image], 2] == 0.5)


def test_labels_of_a_scan_share_their_surfaces():
    x, y, _ = np.indices((40, 40, 8)) - 19.5
    labels = np.where(np.hypot(x, y) < 12, 1, np.where(x > 0, 2, 3))
    mesh = mesh_cell(cell_of(*(wc.Scan(labels, n) for n in (1, 2, 3)), size=(1, 1, 0.2)), Sizing())
    volumes = np.bincount(mesh.regions, jacobian.volumes(mesh.points[mesh.tetrahedra])) / 0.2
    assert volumes == pytest.approx(np.bincount(labels.ravel()) / labels.size, abs=4e-3)
    assert volumes[0] < 5e-4  # only along the lines where three meet


def test_what_is_too_thin_is_not_lost_in_silence():
    x, y, z = np.indices((48, 48, 48)) - 23.5
    labels = (x**2 + y**2 + z**2 < 200) | ((x == 20.5) & (y == 0.5) & (abs(z) < 3))
    assert "Smoothing removed features of inclusion 1" in cut(wc.Scan(labels)).doubts[0]
    foil = wc.Implicit(lambda x, y, z: np.minimum(abs(z - 0.4021) - 0.002, np.hypot(np.hypot(x, y), z) - 0.2))
    mesh = cut(foil)
    assert "too thin" in mesh.doubts[0]
    assert mesh.misplaced == pytest.approx(0.004 / (0.004 + ball(0.2)), rel=0.1)


def test_an_stl_that_fills_the_cell_joins_its_images(tmp_path):
    grid = pv.ImageData(dimensions=(13, 13, 13), spacing=(1 / 12,) * 3, origin=(-0.5,) * 3)
    grid["wave"] = wc.Gyroid.wave(2 * pi * grid.points)
    surface = grid.clip_scalar(scalars="wave", value=0.4, invert=False).extract_surface(algorithm=None)
    surface = surface.triangulate().clean()
    meshio.stl.write(
        tmp_path / "gyroid.stl", meshio.Mesh(surface.points, [("triangle", surface.regular_faces)])
    )
    mesh = mesh_cell(cell_of(wc.read_shape(tmp_path / "gyroid.stl")), Sizing())
    assert mesh.volumes[0].meshed == pytest.approx(surface.volume, rel=3e-3)
    assert len(mesh.regions) < 3000


def test_a_sphere_of_100_000_facets_is_meshed_anew(tmp_path):
    sphere = pv.Sphere(radius=0.3, theta_resolution=250, phi_resolution=202)
    sphere.save(tmp_path / "sphere.stl")
    result = wc.static(cell_of(wc.read_shape(tmp_path / "sphere.stl"), material=10))
    assert result.epsilon.diagonal() == pytest.approx([1.278221] * 3, rel=min(5e-3, result.error_estimate))
    assert "level set, since inclusion 1 has 100,000 facets" in result.notes[0]
    assert result.mesh.tetrahedra < 1500


@pytest.fixture(scope="module")
def with_puck():
    puck = wc.read_shape(Path(__file__).parents[2] / "meshes/puck.step")
    return mesh_cell(cell_of(wc.Implicit(lambda x, y, z: 4.5 - abs(z)), puck, size=10), Sizing())


@pytest.mark.xfail(strict=True, raises=AssertionError, reason="its rounded edges lose 0.7 %")
def test_a_cad_solid_keeps_its_volume(with_puck):
    assert [volume.meshed for volume in with_puck.volumes] == pytest.approx([100, 24 * pi], rel=5e-3)


def test_a_cad_solid_goes_with_a_function(with_puck):
    mesh = with_puck
    slab, smoothed = mesh.volumes
    assert [slab.meshed, smoothed.exact] == pytest.approx([100, 24 * pi], rel=5e-3)
    assert (
        abs(smoothed.meshed / (24 * pi) - 1) < mesh.misplaced < 0.03
    )  # its edges are rounded, and it says so


@pytest.mark.parametrize("shape", [wc.Gyroid(), wc.Sphere(0.3)])
def test_progress_rises_and_the_mesh_is_the_same_each_time(shape):
    fractions = []
    first = mesh_cell(cell_of(shape), PRESETS["fine"], progress=lambda _, done: fractions.append(done))
    assert fractions and all(0 < a < b <= 1 for a, b in itertools.pairwise(fractions))
    np.testing.assert_array_equal(first.points, mesh_cell(cell_of(shape), PRESETS["fine"]).points)


@pytest.mark.parametrize(
    ("shape", "rules", "message"),
    [
        (wc.Gyroid(period=1 / 40), {}, "inclusion 1 .*[Cc]heck their unit"),
        (wc.Gyroid(period=0.3), {}, "inclusion 1: the period of a Gyroid.*must divide"),
        (wc.Gyroid(), {"wavenumbers": (1, 600)}, "wavelength in inclusion 1"),
        (wc.Gyroid(period=0.25), {"per_circle": 60}, 'accuracy="draft"'),
        (wc.Implicit(lambda x, y, z: x < 0), {}, "real number for each point"),
        (wc.Implicit(lambda x, y, z: 1 if x < 0 else -1), {}, "must take arrays"),
        (wc.Implicit(lambda x, y, z: np.where(x < 0, np.nan, x)), {}, "not finite at"),
        (wc.Implicit(lambda x, y, z: np.where(abs(x) < 0.2, -1, 1)), {}, "smoothly through zero"),
    ],
)
def test_refusals_come_before_any_meshing(shape, rules, message):
    fractions = []
    with pytest.raises(wc.InputError, match=message):
        mesh_cell(cell_of(shape), Sizing(**rules), progress=lambda _, done: fractions.append(done))
    assert not fractions


@pytest.mark.parametrize("material", [wc.PEC, -10 + 1j])
def test_metals_that_touch_still_ask(material):
    opal = cell_of(
        wc.Sphere(8**-0.5), wc.Implicit(lambda x, y, z: 1 + 0 * x), material=material, lattice="fcc"
    )
    with pytest.raises(wc.InputError, match=r"tangent near.*for a metal.*leave a gap"):
        wc.static(opal)


def test_a_narrow_gap_between_conductors_is_resolved_across_a_face(monkeypatch):
    monkeypatch.setattr(mesher.routes, "has_no_drawing", lambda cell: "the test asks for it")
    result = wc.static(cell_of(wc.Sphere(0.499), material=wc.PEC))
    # Nearly touching spheres: ε tends to (π/2) ln(1 / (1 − 2r)) − 0.69.
    assert result.epsilon.diagonal() == pytest.approx([pi / 2 * np.log(500) - 0.69] * 3, rel=5e-3)


def test_dielectrics_that_touch_solve_and_say_so():
    resting = cell_of(wc.Layer(0.2, center=-0.3), wc.Sphere(0.3, (0.1, 0, 0.1)), material=12)
    normal, fine = (wc.static(resting, accuracy=accuracy) for accuracy in ("normal", "fine"))
    assert "Surfaces touch, as near (0.1, 0, -0.2)" in normal.notes[1]
    assert abs(normal.epsilon - fine.epsilon).max() < normal.error_estimate * abs(fine.epsilon).max()
    assert normal.error_estimate < 3e-3


def test_a_conducting_disc_has_its_polarisabilities(monkeypatch):
    monkeypatch.setattr(mesher.routes, "has_no_drawing", lambda cell: "the test asks for it")
    result = wc.static(cell_of(wc.Cylinder(0.15, 0, center=(0.4, 0, 0.1))))
    electric, magnetic = 16 / 3 * 0.15**3, -8 / 3 * 0.15**3
    assert result.epsilon[0, 0] - 1 == pytest.approx(electric / (1 - electric / 3), rel=0.02)
    assert result.mu[2, 2] - 1 == pytest.approx(magnetic / (1 - magnetic / 3), rel=0.02)
