from dataclasses import replace

import numpy as np
import pytest
from cells import curved_cube
from scipy import linalg
from skfem import MeshTet

import whitneycell as wc
from whitneycell.fem.assembly import assemble
from whitneycell.fem.evaluation import placed
from whitneycell.fem.forms import CurlCurl, Mass
from whitneycell.fem.quadrature import simplex_rule
from whitneycell.fem.space import Space
from whitneycell.fem.unknowns import find_unknowns
from whitneycell.materials.filling import Filling
from whitneycell.maxwell.boundaries.conductor import ElectricWall
from whitneycell.maxwell.boundaries.periodic import Periodic
from whitneycell.maxwell.boundaries.slit import Slit
from whitneycell.maxwell.operator import Operator
from whitneycell.maxwell.problem import Problem
from whitneycell.mesh.bisection import refined
from whitneycell.mesh.cell_mesh import TETRAHEDRON_FACETS

CONDUCTING = np.array([False, True])
SHAPES = {
    "none": lambda x, y, z: x > 9,
    "block": lambda x, y, z: (x == 2) & (y == 2) & (z == 2),
    "wire": lambda x, y, z: (x == 2) & (y == 2),
    "plate": lambda x, y, z: z == 2,
    "ring": lambda x, y, z: (np.maximum(abs(x - 2), abs(y - 2)) == 1) & (z == 2),
    "shell": lambda x, y, z: np.max([abs(x - 2), abs(y - 2), abs(z - 2)], axis=0) == 1,
}


def with_conductor(shape):
    """Five blocks a side, of which some conduct."""
    grid = MeshTet.init_tensor(*[np.arange(6.0)] * 3)
    return replace(curved_cube(5), regions=SHAPES[shape](*grid.p[:, grid.t].mean(axis=1) // 1).astype(int))


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(
    ("axes", "conductors"),
    [((0, 1, 2), ElectricWall()), ((0, 1), ElectricWall()), ((), ElectricWall()), ((), Slit())],
)
def test_unknowns_without_curl_are_exactly_the_null_space(shape, axes, conductors):
    space = conductors.cut(Space(with_conductor(shape), 1, CONDUCTING))
    unknowns = find_unknowns(space, [conductors, *map(Periodic, axes)])
    mass, stiffness = (
        (unknowns.expand.T @ matrix @ unknowns.expand).toarray()
        for matrix in assemble(space, [form(np.array([np.eye(3)] * 2)) for form in (Mass, CurlCurl)])
    )
    has_curl = abs(unknowns.expand_curl).sum(axis=0) > 0
    assert np.abs(stiffness[~has_curl]).max() < 1e-11
    assert np.linalg.eigvalsh(stiffness[has_curl][:, has_curl])[0] > 1e-5
    assert np.linalg.eigvalsh(mass)[0] > 1e-7


@pytest.mark.parametrize("phases", [(0.9, 0, 0), (0.7, -1.1, 0.4), (np.pi, 0, 0)])
def test_a_ties_factor_gives_the_empty_lattice_its_bloch_waves(phases):
    operator = Operator(curved_cube(2), Filling.of([wc.Material(1)], np.array([2 * np.pi]), None), 2)
    factors = np.real_if_close(np.exp(1j * np.array(phases)))
    problem = Problem(operator, [Periodic(axis, factor) for axis, factor in enumerate(factors)])
    pencil = problem.pencil(2)
    at_unit_k = sum(
        w * matrix for w, matrix in zip(pencil.weights[0], pencil.matrices, strict=True)
    ).toarray()
    expand = problem.unknowns.factors(0)[:, None] * problem.unknowns.expand.toarray()
    mass = expand.conj().T @ (operator.terms[1].matrix @ expand)
    squares = linalg.eigvalsh(at_unit_k, mass) + 1
    np.testing.assert_allclose(squares[squares > 1e-6][:2], np.sum(np.square(phases)), rtol=1e-2)


def sheet_area(mesh):
    a, b, c = mesh.points[mesh.sheets].swapaxes(0, 1)
    return np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2


def test_refinement_keeps_the_mesh_conforming_periodic_and_whole():
    mesh = curved_cube(2)
    facets = mesh.tetrahedra[:, TETRAHEDRON_FACETS].reshape(-1, 3)
    mesh = replace(mesh, sheets=facets[(np.abs(mesh.points[facets, 2]) == 0.5).all(axis=1)])
    for _ in range(3):
        nearest = np.linalg.norm(mesh.points[mesh.tetrahedra].mean(axis=1) - [0.5, 0.5, 0.3], axis=1).argmin()
        count, mesh = len(mesh.regions), refined(mesh, [nearest])
        assert len(mesh.regions) >= count + 7

    points, weights = simplex_rule(3, 3)
    determinants = np.linalg.det(placed(mesh.points[mesh.tetrahedra], points[:, None])[1])
    assert (np.abs(determinants) @ weights).sum() == pytest.approx(1, abs=1e-12)
    assert sheet_area(mesh) == pytest.approx(2, abs=1e-12)
    facets = np.sort(mesh.tetrahedra[:, TETRAHEDRON_FACETS], axis=2).reshape(-1, 3)
    facets, uses = np.unique(facets, axis=0, return_counts=True)
    on_boundary = (np.abs(mesh.points[facets].mean(axis=1)) == 0.5).any(axis=1)
    np.testing.assert_array_equal(uses, np.where(on_boundary, 1, 2))
    for axis in range(3):
        minus, plus = (np.delete(mesh.points[mesh.points[:, axis] == side], axis, 1) for side in (-0.5, 0.5))
        np.testing.assert_array_equal(np.unique(minus, axis=0), np.unique(plus, axis=0))
