import sys
import weakref
from importlib.util import find_spec

import numpy as np
import pytest
import rslab
from cells import lopsided
from scipy import sparse

import whitneycell as wc
from whitneycell.base import machine
from whitneycell.linalg.solvers import Solver

MKL = pytest.param(
    "mkl", marks=pytest.mark.skipif(not find_spec("pymklpardiso"), reason='needs the extra "mkl"')
)


def indefinite(symmetric=True, loss=0.1j):
    random = np.random.default_rng(0)
    matrix = sparse.csr_array(random.random((60, 60)) * (random.random((60, 60)) < 0.1)) * (1 + loss)
    matrix = matrix + (1 if symmetric else -0.5) * matrix.T + sparse.diags_array(np.tile([1.0, -1.0], 30))
    return matrix, random.standard_normal((60, 4)) + 1j * random.standard_normal((60, 4))


def assert_solves(solver, matrix, loads):
    np.testing.assert_allclose(
        solver.factorise(matrix)(loads), np.linalg.solve(matrix.toarray(), loads), atol=1e-9
    )


@pytest.mark.parametrize("name", ["rslab", "superlu", MKL])
@pytest.mark.parametrize("symmetric", [True, False])
def test_every_solver_agrees_with_a_dense_one(name, symmetric):
    solver = Solver(name, symmetric)
    for loss in (0, 0.1j):
        matrix, loads = indefinite(symmetric, loss)
        assert_solves(solver, matrix, loads)
        assert_solves(solver, matrix + sparse.eye_array(60, k=7) + sparse.eye_array(60, k=-7), loads)


def test_the_default_falls_back_when_rslab_is_missing_or_wrong(monkeypatch):
    monkeypatch.setitem(sys.modules, "pymklpardiso", None)
    analyze = rslab.analyze
    monkeypatch.setattr(
        Solver, "_rslab", lambda self, matrix: analyze(matrix.tocsc()).factor(3 * matrix).solve_many
    )
    solver = Solver("auto", symmetric=True)
    assert_solves(solver, *indefinite())
    assert solver.name == "superlu"

    monkeypatch.undo()
    monkeypatch.setitem(sys.modules, "rslab", None)
    assert_solves(Solver("auto", symmetric=True), *indefinite())
    with pytest.raises(wc.InputError, match="'rslab' cannot be loaded"):
        assert_solves(Solver("rslab", symmetric=True), *indefinite())


def test_a_singular_matrix_is_an_error_and_not_a_number():
    with pytest.raises(wc.InputError, match="resonance"):
        Solver("auto", symmetric=True).factorise(sparse.csr_array(np.ones((4, 4))))(np.eye(4))


def test_work_that_memory_cannot_hold_is_refused_with_advice(monkeypatch):
    monkeypatch.setattr(machine, "available_bytes", lambda: 1000)
    with pytest.raises(wc.InputError, match=r"Factorising 200,000 unknowns needs about .* GB"):
        Solver("auto", symmetric=True).factorise(
            sparse.diags_array([1.0, 3, 1], offsets=[-1, 0, 1], shape=(200_000,) * 2)
        )
    with pytest.raises(wc.InputError, match="draft"):
        wc.homogenize(lopsided(), 10)


def test_a_factor_is_freed_as_soon_as_it_is_dropped():
    solve = Solver("auto", symmetric=True).factorise(indefinite()[0])
    reference = weakref.ref(solve)
    del solve
    assert reference() is None
