from dataclasses import replace

import numpy as np
import pytest
from cells import lattice_of

import whitneycell as wc
from whitneycell.base.settings import Settings, silent
from whitneycell.linalg import sweep, system
from whitneycell.materials.filling import Filling
from whitneycell.maxwell.problem import Problem
from whitneycell.meshing.mesher import mesh_cell
from whitneycell.solving.attempt import Attempt
from whitneycell.solving.presets import choose_sizing


def sphere(material):
    return wc.Cell(100, unit="nm", inclusions=[wc.Inclusion(wc.Sphere(30, center=(3, 0, 5)), material)])


@pytest.fixture
def factorisations(monkeypatch):
    """The wavelengths factorised for the unknowns of order 2, the order of a draft, in a whole cell."""
    indices, counted, make, factorise = [], set(), Problem.pencil, system.Pencil.factorise

    def pencil(self, order):
        made = make(self, order)
        if order == 2 and self.operator.space.order == 2:
            counted.add(made)
        return made

    def count(self, index):
        indices.extend([index] if self in counted else [])
        return factorise(self, index)

    monkeypatch.setattr(Problem, "pencil", pencil)
    monkeypatch.setattr(system.Pencil, "factorise", count)
    return indices


def assert_fast_equals_direct(cell, wavelengths, factorisations, most, modes="periodic"):
    """Compare on one mesh, at spread wavelengths and at those where η changes fastest."""
    settings, filling = (
        Settings(modes, "draft", symmetry="none"),
        Filling.of(cell.materials, wavelengths, cell.unit),
    )
    mesh = mesh_cell(cell, choose_sizing(cell, filling, settings))
    fast = Attempt(mesh, filling, settings, silent).eta
    assert len(factorisations) <= most
    steepest = np.argsort(np.abs(np.diff(fast, axis=0)).max(axis=(1, 2)))[-5:]
    chosen = np.union1d(steepest, np.linspace(0, len(wavelengths) - 1, 7).astype(int))
    few = Filling.of(cell.materials, wavelengths[chosen], cell.unit)
    direct = Attempt(mesh, few, replace(settings, sweep="direct"), silent).eta
    assert (np.abs(fast[chosen] - direct).max(axis=(1, 2)) < 1e-5 * np.abs(direct).max(axis=(1, 2))).all()
    return fast


@pytest.mark.parametrize(("modes", "most"), [("periodic", 2), ("both", 4)])
def test_a_lossy_resonator(factorisations, modes, most):
    assert_fast_equals_direct(sphere(50 + 0.5j), np.linspace(1200, 400, 201), factorisations, most, modes)


def test_a_lossless_resonator_whose_sharp_resonances_are_sampled_closely(factorisations):
    eta = assert_fast_equals_direct(sphere(50), np.linspace(500, 290, 2001), factorisations, 12)
    assert np.abs(eta[:, 3, 3]).max() > 50


def test_a_drude_sphere_through_its_plasmons(factorisations):
    cell = sphere(wc.Drude("1200 THz", "40 THz"))
    eta = assert_fast_equals_direct(cell, np.linspace(350, 900, 201), factorisations, 50)
    assert eta[:, 0, 0].imag.max() > 3


def test_a_tabulated_material_with_kinks(factorisations, tmp_path):
    rows = np.random.default_rng(0).uniform([4, 0], [7, 0.3], (15, 2))
    path = tmp_path / "rough.csv"
    path.write_text(
        "wavelength (nm),n,k\n" + "".join(f"{400 + 50 * i},{n},{k}\n" for i, (n, k) in enumerate(rows))
    )
    assert_fast_equals_direct(sphere(wc.read_material(path)), np.linspace(420, 1080, 101), factorisations, 10)


def test_a_dispersive_gyrotropic_tensor(factorisations):
    cell = sphere(
        lambda wavelength: [[20, 3000j / wavelength, 0], [-3000j / wavelength, 20, 0], [0, 0, 15 + 1j]]
    )
    assert_fast_equals_direct(cell, np.linspace(600, 1200, 61), factorisations, 8)


def test_six_decades_of_wavelength(factorisations):
    assert_fast_equals_direct(sphere(12 + 1j), np.geomspace(500, 6e8, 100), factorisations, 10)


def test_a_model_that_cannot_converge_gives_way_to_direct_solves(factorisations, monkeypatch):
    monkeypatch.setattr(sweep, "_LARGEST_BASIS", 10)
    assert_fast_equals_direct(sphere(50 + 0.5j), np.linspace(1200, 400, 12), factorisations, 12)


def test_results_come_in_the_order_asked_with_repeats():
    cell, wavelengths = lattice_of(wc.Layer(0.4), 5 + 1j), np.array([9, 20, 7, 9, 12, 9, 9])
    result = wc.homogenize(cell, wavelengths, modes="periodic", accuracy="draft")
    direct = wc.homogenize(cell, wavelengths, modes="periodic", accuracy="draft", sweep="direct")
    np.testing.assert_allclose(result.eta, direct.eta, atol=1e-8)
    np.testing.assert_array_equal(np.argsort(-result.mu[:3, 0, 0].real), [2, 0, 1])


def test_a_material_that_turns_from_metal_to_dielectric_is_meshed_all_through():
    cell = lattice_of(wc.Sphere(0.3), lambda wavelength: 300 if wavelength > 8.5 else -900)
    for wavelengths, is_deep in (([8.0], False), ([8.0, 9.0], True)):
        filling = Filling.of(cell.materials, np.array(wavelengths), None)
        assert (choose_sizing(cell, filling, Settings()).wavenumbers[1].imag == 0) == is_deep
