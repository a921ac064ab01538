"""The surfaces that `Cell.plot` draws."""

import warnings
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

import whitneycell as wc
from whitneycell.api.cell import MeshedCell
from whitneycell.meshing.mesher import mesh_cell
from whitneycell.meshing.sizing import Sizing
from whitneycell.viz.cell_picture import meshed_surfaces
from whitneycell.viz.surfaces import Surfaces


def test_solids_and_sheets_have_their_areas(metal_fields):
    surfaces = Surfaces(metal_fields.cell, metal_fields._microscopic.space)
    ball = surfaces.skin(surfaces.around(surfaces.space.regions == 1))
    assert surfaces.inclusions() == [1]
    assert ball.n_open_edges == 0
    assert ball.area == pytest.approx(4 * np.pi * 0.2**2, rel=0.01)
    # The mesher sets a conductor's rim back a little, so the patch is the mesh's and not quite the shape's.
    mesh = surfaces.space.cell_mesh
    sides = np.diff(mesh.points[mesh.sheets], axis=1)
    area = np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1).sum() / 2
    assert surfaces.skin(surfaces.sheets()).area == pytest.approx(area, rel=1e-3)
    assert 0.95 < area / (0.5 * 0.4) <= 1
    edges = surfaces.edges(surfaces.around(surfaces.space.regions == 1))
    np.testing.assert_allclose(np.linalg.norm(edges.points - [0, 0, 0.15], axis=1), 0.2, rtol=0.01)


def test_a_sheet_whose_rim_is_not_set_back_has_its_exact_area(metal_fields):
    with warnings.catch_warnings(action="ignore", category=wc.AccuracyWarning):
        fields = wc.cell_fields(metal_fields.cell, 20, accuracy="draft", order=1)
    surfaces = Surfaces(fields.cell, fields._microscopic.space)
    assert surfaces.skin(surfaces.sheets()).area == pytest.approx(0.5 * 0.4)


def test_with_a_wavelength_the_mesh_is_the_solvers(resonant_fields):
    surfaces = meshed_surfaces(resonant_fields.cell, 4.42, None, {})
    np.testing.assert_array_equal(surfaces.space.nodes, resonant_fields._microscopic.space.nodes)


def test_a_mesh_whose_first_group_is_the_inclusion(tmp_path, capfd):
    mesh = mesh_cell(wc.Cell(2, inclusions=[wc.Inclusion(wc.Box((1, 1, 1)), 4)]), Sizing(corner=1))
    cell = MeshedCell(replace(mesh, regions=1 - mesh.regions), [("a $\\bad{$ | name", 4), ("air", 1)], "mm")
    surfaces = meshed_surfaces(cell, None, None, {})
    assert surfaces.inclusions() == [0]
    np.testing.assert_allclose(
        surfaces.skin(surfaces.around(surfaces.space.regions == 0)).bounds, [-0.5, 0.5] * 3
    )

    cell.plot(screenshot=tmp_path / "cell.png")
    pixels = np.asarray(Image.open(tmp_path / "cell.png").convert("RGB"), int)
    for half in np.hsplit(pixels[..., 2] - pixels[..., 0] > 40, 2):
        assert 0.03 < half.mean() < 0.12  # the blue cube, which has a quarter of the cell's outline
    assert capfd.readouterr().err == ""
