from itertools import product
from math import factorial, prod

import numpy as np
import pytest
from cells import curved_cube
from skfem import BilinearForm, CellBasis, ElementTetN1
from skfem.helpers import dot

from whitneycell.fem.assembly import assemble
from whitneycell.fem.elements import ElementTetNedelec
from whitneycell.fem.evaluation import evaluate, locate, placed
from whitneycell.fem.forms import CurlCurl, Mass
from whitneycell.fem.interpolation import interpolate
from whitneycell.fem.quadrature import simplex_rule
from whitneycell.fem.space import Space, stacked
from whitneycell.linalg.solvers import Solver

NO_CONDUCTOR = np.zeros(1, bool)
IDENTITY = np.eye(3)[None]


@pytest.mark.parametrize(("dimension", "degree"), [(1, 8), (2, 8), (3, 2), (3, 4), (3, 6), (3, 11)])
def test_rules_are_exact_to_their_degree(dimension, degree):
    points, weights = simplex_rule(dimension, degree)
    assert (weights > 0).all()
    for powers in product(range(degree + 1), repeat=dimension):
        if sum(powers) <= degree:
            exact = prod(map(factorial, powers)) / factorial(sum(powers) + dimension)
            assert np.prod(points.T**powers, axis=1) @ weights == pytest.approx(exact, rel=1e-12)


@pytest.mark.parametrize(("order", "functions", "curls"), [(1, 6, 3), (2, 20, 11), (3, 45, 26)])
def test_functions_and_their_curls_have_nedelecs_dimensions(order, functions, curls):
    tables = ElementTetNedelec(order).tabulate(simplex_rule(3, 6)[0])
    assert [np.linalg.matrix_rank(table.reshape(len(table), -1)) for table in tables] == [functions, curls]


def test_lowest_order_is_scikit_fems_own():
    points = simplex_rule(3, 2)[0]
    for n in range(6):
        np.testing.assert_allclose(ElementTetNedelec(1).lbasis(points, n), ElementTetN1().lbasis(points, n))


def test_batched_assembly_equals_scikit_fems_forms():
    space = Space(curved_cube(1), 3, NO_CONDUCTOR)
    tensor = np.arange(9.0).reshape(3, 3) + 1j * np.eye(3)
    mass, stiffness = assemble(space, [Mass(tensor[None]), CurlCurl(IDENTITY)])
    basis = CellBasis(space.mesh, space.element, quadrature=simplex_rule(3, 6))
    weighted = BilinearForm(lambda u, v, _: dot(np.tensordot(tensor, u, 1), v), dtype=complex)
    assert abs(mass - weighted.assemble(basis)).max() < 1e-13
    assert abs(stiffness - BilinearForm(lambda u, v, _: dot(u.curl, v.curl)).assemble(basis)).max() < 1e-12


def cavity_field(amplitudes, x):
    """A field and its curl, whose tangential part vanishes on the unit cube's faces."""
    sine, cosine = np.sin(np.pi * (x + 0.5)), np.cos(np.pi * (x + 0.5))
    value = amplitudes * sine * np.roll(cosine, 1, -1) * np.roll(cosine, 2, -1)
    return value, np.pi * np.cross(amplitudes, [1, 1, 1]) * cosine * np.roll(sine, 1, -1) * np.roll(
        sine, 2, -1
    )


def manufactured_error(order, divisions):
    """The H(curl) error in curl curl u + u = f, for a field with both a curl and a gradient part."""
    solenoidal, gradient = np.array([1.0, 2, -3]), np.ones(3)
    space = Space(curved_cube(divisions, seed=divisions), order, NO_CONDUCTOR)
    load = np.zeros(space.count)
    for elements in np.array_split(np.arange(len(space.nodes)), 20):
        basis = space.basis(elements, *simplex_rule(3, 2 * order))
        source, _ = cavity_field(
            (3 * np.pi**2 + 1) * solenoidal + gradient, placed(space.nodes[elements], basis.X[:, None])[0]
        )
        local = np.einsum("efcq,eqc,eq->ef", stacked(basis, curl=False), source, basis.dx)
        np.add.at(load, space.element_dofs[elements], local)
    mass, stiffness = assemble(space, [Mass(IDENTITY), CurlCurl(IDENTITY)])
    solution = Solver("auto", symmetric=True).factorise(mass + stiffness)(load[:, None])[:, 0]

    points, weights = simplex_rule(3, 8)
    positions, jacobians = placed(space.nodes, points[:, None])
    computed = evaluate(space, solution, np.arange(len(space.nodes)), points[:, None])
    squares = np.abs(np.subtract(computed, cavity_field(solenoidal + gradient, positions))) ** 2
    return np.sqrt((squares.sum(axis=(0, 3)) * np.abs(np.linalg.det(jacobians)) @ weights).sum())


@pytest.mark.parametrize("order", [1, 2, 3])
def test_each_order_converges_at_its_rate_on_curved_shuffled_meshes(order):
    divisions = {1: [6, 8, 11], 2: [5, 6, 8], 3: [3, 4, 6]}[order]
    errors = [manufactured_error(order, n) for n in divisions]
    assert -np.polyfit(np.log(divisions), np.log(errors), 1)[0] == pytest.approx(order, abs=0.15)


def test_an_interpolated_constant_is_found_again_at_any_point():
    space = Space(curved_cube(2), 2, NO_CONDUCTOR)
    coefficients = interpolate(
        space, lambda x: np.multiply.outer([[1.0, 2, 3]], np.ones(x.shape[1:])), np.zeros((1, 3))
    )
    points = np.vstack([np.random.default_rng(1).uniform(-0.5, 0.5, (200, 3)), [[0.5, -0.5, 0.5]]])
    elements, reference = locate(space, points)
    np.testing.assert_allclose(placed(space.nodes[elements], reference)[0][:, 0], points, atol=1e-10)
    assert reference.min() > -1e-9
    value, curl = evaluate(space, coefficients[:, 0], elements, reference)
    assert np.abs(value - [1, 2, 3]).max() < 1e-11
    assert np.abs(curl).max() < 1e-10
