"""Meshes that are one part and its mirror images."""

from dataclasses import replace

import numpy as np
import pytest

import whitneycell as wc
from whitneycell.mesh import jacobian
from whitneycell.mesh.bisection import refined
from whitneycell.mesh.rims import has_quarter_points, rim_of
from whitneycell.meshing import mesher
from whitneycell.meshing.mesher import mesh_cell
from whitneycell.meshing.protocol import Failure
from whitneycell.meshing.setback import set_back
from whitneycell.meshing.sizing import Sizing

WHOLE = Sizing(setback=0.05)
MIRRORED = replace(WHOLE, mirrors=(0, 1, 2), exchanges=((0, 1), (0, 2), (1, 2)))


def cell_of(*pairs, **options):
    return wc.Cell(1, inclusions=[wc.Inclusion(*pair) for pair in pairs], **options)


def check_mirrors(mesh, cell):
    """All that `CellMesh.mirrors` promises."""
    kinds = np.array([cell.materials.index(material) for material in cell.materials])

    def listed(points, items, regions):
        rows = zip(points[items].tolist(), kinds[regions], strict=True)
        return {(frozenset(map(tuple, nodes)), kind) for nodes, kind in rows}

    assert not np.signbit(mesh.points[mesh.points == 0]).any() or not mesh.mirrors
    for axis in mesh.mirrors:
        images = mesh.points * np.where(np.arange(3) == axis, -1, 1)
        for items, regions in ((mesh.tetrahedra, mesh.regions), (mesh.sheets, mesh.sheet_owners)):
            assert listed(images, items, regions) == listed(mesh.points, items, regions)
            assert len(listed(images, items, regions)) == len(items)
        heights = mesh.points[mesh.tetrahedra, axis]
        assert np.all((heights.min(axis=1) >= 0) | (heights.max(axis=1) <= 0))
        assert not np.all(abs(mesh.points[mesh.sheets, axis]) == mesh.size[axis] / 2, axis=1).any()


def rim_length(mesh):
    return np.linalg.norm(np.diff(mesh.points[rim_of(mesh).ends], axis=1), axis=2).sum()


CELLS = {
    "sphere": (cell_of((wc.Sphere(0.3), 50)), (0, 1, 2)),
    "extruded rods": (cell_of((wc.Cylinder(0.3, center=(0.1, 0, 0)), 9), lattice="hexagonal"), (1, 2)),
    "fishnet": (cell_of((wc.Layer(0.1) - wc.Box((0.5, 0.7, None)), wc.PEC)), (0, 1, 2)),
    "edges in mirrors": (cell_of((wc.Box(0.5).rotated("z", 45), wc.PEC)), (0, 1, 2)),
    "pair": (cell_of(*((wc.Sphere(0.15, (x, 0.1, 0)), 4) for x in (-0.25, 0.25))), (0, 2)),
    "ring in a mirror": (cell_of((wc.SquareSplitRing(0.7, 0.1, 0.1), wc.PEC)), (1, 2)),
    "pair of sheets": (
        cell_of(*((wc.Box((0.6, 0.4, 0), (0, 0, z)), wc.PEC) for z in (-0.2, 0.2))),
        (0, 1, 2),
    ),
    "sheet in a face": (cell_of((wc.Box((0.6, 0.4, 0), (0, 0, 0.5)), wc.PEC)), (0, 1)),
    "tips in mirrors": (cell_of((wc.Strut((-0.1, 0, 0), (0.1, 0, 0), 0.2), 4)), (0, 1, 2)),
    "nudged": (cell_of((wc.Sphere(0.3, (0.2, 0, 0)), 4)), (1, 2)),
    "level set": (cell_of((wc.SchwarzP(0.4), 4)), (0, 1, 2)),
}


@pytest.mark.parametrize("name", CELLS)
def test_a_reflected_mesh_is_sound_and_like_the_whole_one(name, checked):
    cell, mirrors = CELLS[name]
    mesh, whole = checked(mesh_cell(cell, MIRRORED)), mesh_cell(cell, WHOLE)
    assert (mesh.mirrors, whole.mirrors, whole.twins) == (mirrors, (), (0, 1, 2))
    check_mirrors(mesh, cell)
    assert 0.7 < len(mesh.tetrahedra) / len(whole.tetrahedra) < 1.5
    assert [item.exact for item in mesh.volumes] == pytest.approx([v.exact for v in whole.volumes], rel=1e-5)
    assert (mesh.absent, mesh.doubts) == ((), ())
    assert mesh.misplaced == pytest.approx(whole.misplaced, rel=0.5)
    assert set(mesh.sheet_owners) == set(whole.sheet_owners)
    if len(whole.sheets):
        assert mesh.sheet_is_image.mean() == whole.sheet_is_image.mean()
        assert has_quarter_points(mesh)


@pytest.mark.parametrize("name", ["ring in a mirror", "pair of sheets"])
def test_a_rim_is_set_back_as_if_the_mesh_had_no_mirrors(name):
    mesh = mesh_cell(CELLS[name][0], replace(MIRRORED, setback=0))
    is_free, conductors = np.ones(len(mesh.points), bool), (False, True, True)
    shortened = [
        rim_length(mesh) - rim_length(set_back(replace(mesh, mirrors=mirrors), is_free, conductors, 0.05))
        for mirrors in (mesh.mirrors, ())
    ]
    assert shortened[0] == pytest.approx(shortened[1], rel=0.1)
    assert shortened[0] > 1e-3


def test_a_needle_is_halved_through_its_tips(checked):
    mesh = mesh_cell(cell_of((wc.Ellipsoid((0.15, 0.15, 0.4)), 4)), MIRRORED)
    assert checked(mesh).mirrors == (0, 1, 2)


def test_the_image_of_one_inclusion_is_the_other():
    mesh = mesh_cell(CELLS["pair"][0], MIRRORED)
    x = mesh.points[mesh.tetrahedra, 0]
    assert x[mesh.regions == 1].max() < 0 < x[mesh.regions == 2].min()


def test_refinement_keeps_the_mirrors(checked):
    cell = cell_of((wc.Sphere(0.3, (0.5, 0, 0.1)), 4), (wc.Box((0.3, 0.5, 0), (0, 0, -0.2)), wc.PEC))
    mesh, random = mesh_cell(cell, MIRRORED), np.random.default_rng(0)
    finer = refined(refined(mesh, np.arange(20)), random.choice(len(mesh.tetrahedra), 20))
    assert finer.mirrors == (0, 1)
    assert len(finer.tetrahedra) > len(mesh.tetrahedra) + 4 * 20
    assert jacobian.volumes(finer.points[finer.tetrahedra]).sum() == pytest.approx(1)
    check_mirrors(checked(finer), cell)


def test_a_part_that_fails_leaves_the_whole_cell_to_be_meshed(monkeypatch, checked):
    run = mesher.run_kernel
    monkeypatch.setattr(mesher, "run_kernel", lambda r, *rest: Failure("no") if r.mirrors else run(r, *rest))
    mesh = checked(mesh_cell(CELLS["sphere"][0], MIRRORED))
    assert (mesh.mirrors, mesh.twins) == ((), (0, 0, 0))


def test_metals_that_touch_in_a_corner_of_the_part_are_still_refused():
    with pytest.raises(wc.InputError, match="tangent"):
        mesh_cell(cell_of((wc.Sphere(0.5), wc.PEC)), MIRRORED)
