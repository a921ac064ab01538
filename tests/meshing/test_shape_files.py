"""STEP, BREP and STL files."""

from pathlib import Path

import gmsh
import meshio
import numpy as np
import pytest

import whitneycell as wc

PUCK = Path(__file__).parents[2] / "meshes/puck.step"
PUCK_VOLUME = 24 * np.pi  # mm³
CORNERS = np.array([[0, 0, 0], [0.6, 0, 0], [0, 0.5, 0], [0, 0, 0.4]])
FACETS = np.array([[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]])


def write_stl(path, points=CORNERS, facets=FACETS, binary=False):
    meshio.stl.write(path, meshio.Mesh(points, [("triangle", facets)]), binary=binary)
    return path


@pytest.fixture
def metre_puck(tmp_path):
    path = tmp_path / "metres.STP"
    path.write_text(PUCK.read_text().replace(".MILLI.", "$"))
    return path


def test_each_step_file_has_its_own_unit(meshed, metre_puck):
    for path, size, unit, volume in [
        (PUCK, 0.01, "m", PUCK_VOLUME * 1e-9),
        (metre_puck, 10_000, "mm", PUCK_VOLUME * 1e9),
        (metre_puck, 10, None, PUCK_VOLUME),
    ]:
        assert meshed(wc.read_shape(path), size=size, unit=unit).volumes[0].exact == pytest.approx(volume)


def test_a_part_is_scaled_mirrored_and_wrapped(meshed):
    half = wc.read_shape(PUCK, scale=1e-6).translated((0, 0, 3.9)).mirrored("z")
    mesh = meshed(half, size=10, unit="nm")
    assert mesh.volumes[0].exact == pytest.approx(PUCK_VOLUME)
    heights = mesh.points[mesh.tetrahedra[mesh.regions == 1], 2]
    assert (heights[heights < 0].max(), heights[heights > 0].min()) == pytest.approx((-0.24, 0.46))


def test_a_brep_file_takes_the_unit_given_and_is_mirrored(meshed, model, tmp_path):
    model.occ.addWedge(0, 0, 1, 3, 2, 1)
    model.occ.synchronize()
    gmsh.write(str(tmp_path / "wedge.brep"))
    mesh = meshed(wc.read_shape(tmp_path / "wedge.brep", "um").mirrored("x"), size=10_000, unit="nm")
    assert mesh.volumes[0].exact == pytest.approx(3e9)
    nodes = mesh.points[mesh.tetrahedra[mesh.regions == 1]].reshape(-1, 3)
    assert nodes[nodes[:, 1].argmax(), :2] == pytest.approx([0, 0.2], abs=1e-6)
    assert nodes.min(axis=0) == pytest.approx([-0.3, 0, 0.1], abs=1e-6)


def test_an_stl_surface_wraps_and_keeps_its_cavity(meshed, tmp_path):
    points, facets = np.vstack([CORNERS, 0.05 + CORNERS / 2]), np.vstack([FACETS, FACETS + 4])
    facets[1] = facets[1, ::-1]
    shape = wc.read_shape(write_stl(tmp_path / "hollow.stl", points, facets, binary=True))
    assert meshed(shape).volumes[0].meshed == pytest.approx(0.02 * 7 / 8)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_text_stl_reads_however_it_was_saved(tmp_path, encoding):
    path = write_stl(tmp_path / "part.stl")
    clean = wc.read_shape(path)
    path.write_bytes(path.read_text().upper().replace(".", ",").replace("\n", "\r\n").encode(encoding))
    assert wc.read_shape(path) == clean


def test_an_open_surface_is_refused(tmp_path):
    path = write_stl(
        tmp_path / "open.stl", np.vstack([CORNERS, [1, 1, 1]]), np.vstack([FACETS[1:], [0, 1, 4]])
    )
    with pytest.raises(wc.InputError, match=r"open\.stl is not a closed surface"):
        wc.read_shape(path)


@pytest.mark.parametrize("binary", [False, True])
def test_a_damaged_stl_is_read_or_refused(tmp_path, binary):
    path = write_stl(tmp_path / "part.stl", binary=binary)
    content, random, refused = path.read_bytes(), np.random.default_rng(0), 0
    for _ in range(300):
        start = random.integers(len(content))
        path.write_bytes(
            content[:start] + random.bytes(random.integers(4)) + content[start + random.integers(4) :]
        )
        try:
            assert len(wc.read_shape(path).triangles) == 4
        except wc.InputError:
            refused += 1
    assert refused > 100


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("part.step", PUCK.read_bytes()[:5000], "cut short"),
        ("part.step", b"ISO-10303-21;\njunk\nEND-ISO-10303-21;", "damaged|no solid"),
        ("part.brep", b"Point(1) = {0, 0, 0};", "not a BREP file"),
        ("part.stl", b"", "not an STL file"),
        ("part.geo", b"Point(1) = {0, 0, 0};", "must end in"),
    ],
    ids=range(5),
)
def test_junk_is_refused(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(wc.InputError, match=message):
        wc.read_shape(tmp_path / name)
