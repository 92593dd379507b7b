"""Values against hand calculations, and every Jacobian against differences of the values."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from moocore import problems

SCALABLE = ["ZDT1", "ZDT4", "UF1", "UF2", "UF3", "UF8", "TP1", "P4", "P6", "JOS1", "FDS"]


def functions(problem):
    return [(problem.fun, problem.jac), *((c["fun"], c["jac"]) for c in problem.constraints)]


def sample(problem, count, seed=0):
    return np.random.default_rng(seed).uniform(*problem.bounds.T, (count, problem.n_var))


def check_against_complex_steps(problem, X):
    width = np.ptp(problem.bounds, axis=1)
    for fun, jac in functions(problem):
        expected = np.stack([fun(X + 1e-30j * step).imag for step in np.diag(width)], 2) * 1e30
        size = np.abs(expected).max(axis=2, keepdims=True) + 1e-100
        assert_allclose(jac(X) * width / size, expected / size, rtol=0, atol=1e-9)


@pytest.mark.parametrize("name", problems.names() + problems.names(discrete=True))
def test_jacobians_match_complex_steps(name):
    problem = problems.get(name)
    check_against_complex_steps(problem, sample(problem, 30))


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.integers(1, 7), st.integers(2, 6), st.integers(1, 5), st.integers(0, 99))
def test_dtlz_jacobians_at_any_size(number, n_obj, n_distance, seed):
    problem = problems.get(f"DTLZ{number}", n_obj=n_obj, n_var=n_obj - 1 + n_distance)
    X = sample(problem, 3, seed)
    assert problem.jac(X).shape == (3, n_obj, problem.n_var)
    check_against_complex_steps(problem, 0.2 + 0.8 * X)


@pytest.mark.parametrize("name", SCALABLE)
@pytest.mark.parametrize("n_var", [5, 8])
def test_jacobians_at_other_sizes(name, n_var):
    problem = problems.get(name, n_var=n_var)
    assert problem.bounds.shape == (n_var, 2)
    check_against_complex_steps(problem, sample(problem, 5))


@pytest.mark.parametrize("name", problems.names() + problems.names(discrete=True))
def test_a_point_alone_gives_its_row_of_a_batch(name):
    problem = problems.get(name)
    X = sample(problem, 4)
    X.flags.writeable = False
    assert problem.jac(X).shape == (4, problem.n_obj, problem.n_var)
    assert sum(c["fun"](X).shape[1] for c in problem.constraints) == problem.n_constraints
    for pair in functions(problem):
        for function in pair:
            assert_allclose(function(X[2].tolist()), function(X)[2], rtol=1e-12)
            assert len(function(X[:0])) == 0
            assert not np.shares_memory(function(X), X)


@pytest.mark.parametrize("name", sorted(set(problems.names()) - {"TwoBarTrussMax"}))
def test_faces_of_the_box_give_finite_values_and_no_nan_slope(name):
    problem = problems.get(name)
    side = np.random.default_rng(1).integers(3, size=(100, problem.n_var))
    X = np.vstack([np.choose(side, [*problem.bounds.T, sample(problem, 100)]), problem.bounds.T])
    assert np.isfinite(problem.fun(X)).all()
    assert not np.isnan(problem.jac(X)).any()


def test_infinite_slopes_are_reported_with_their_sign():
    assert problems.get("ZDT1").jac(np.zeros(30))[1, 0] == -np.inf
    assert problems.get("ZDT1").jac(-np.zeros(30))[1, 0] == -np.inf
    assert problems.get("Deb521a").jac([0.5, 0])[1, 1] == np.inf
    assert (problems.get("DTLZ6", n_var=2, n_obj=2).jac([0.5, 0])[:, 1] == np.inf).all()


ROOT2 = np.sqrt(2)


@pytest.mark.parametrize(
    ("name", "x", "expected"),
    [
        ("ZDT1", [0.4, 1, 1], [0.4, 8]),
        ("ZDT2", [1, 1, 1], [1, 9.9]),
        ("ZDT3", [0.25, 0], [0.25, 0.25]),
        ("ZDT4", [1, 1, 1, 1], [1, 2]),
        ("Jin4", [0.625, 1], [0.625, 5 - 10 / 16**4]),
        ("Deb513", [1 / 16, 0.1], [1 / 16, 2 - 1 / 512 - 1 / 16]),
        ("Deb521a", [1, 1 / 16], [1, 1.5 - 1 / 1.5]),
        ("DTLZ1", [0.5, 0.25, 0.6], [0.125, 0.375, 0.5]),
        ("DTLZ2", [1 / 3, 0, 1], [0.625 * np.sqrt(3), 0, 0.625]),
        ("DTLZ6", [0, 1, 1], [2 * np.cos(3 * np.pi / 8), 2 * np.sin(3 * np.pi / 8), 0]),
        ("DTLZ7", [1 / 6, 0.5, 1], [1 / 6, 0.5, 33 - 1 / 3]),
        ("UF1", [0, 0, 0], [0, 2.5]),
        ("TP1", [0.6, 0.8], [0.6, 1 + 0.064 / 0.28]),
        ("TP3", [1 / 3, 0.1], [8 / 9, 1]),
        ("TP5", [0.125, 0.1], [0.125, 1.75 + 2 / 15]),
        ("P1", [1, 1, 1, 1, 0.5], [-1, -3 / 16]),
        ("P3", [0.05, 1], [0.075, 1.1875]),
        ("P4", [0.25, 0.5], [0.25, 2 * (1 - 1 / 64 - 0.075)]),
        ("P5", [1 / 16, 1], [1 / 16, 4 - 1 / 16 - 1.6 * np.exp(-5 / 16)]),
        ("P6", [0.5, 0.2, 0.2], [0.5, 3.9375, 3.4375]),
        ("JOS1", [1, 4], [8.5, 2.5]),
        ("SP1", [2, 0], [5, 13]),
        ("PNR", [1, 2], [20, 5]),
        ("FDS", [0, 0], [8.25, 1, 2 / 3]),
        ("SD", [1, ROOT2, ROOT2, 1], [7, 8]),
        ("CL1", [1, ROOT2, ROOT2, 1], [200 * (5 + 2**0.25), 0.04]),
        ("Lovison3", [1, 0.7], [1.49, 24]),
        ("Lovison4", [2, 0], [8 + 4 * np.exp(-16), 16.25]),
        ("MOP3", [1, 2], [1, 25]),
        ("MOP5", [0, 0], [0, 17 + 1 / 27, -0.1]),
        ("SLCDT1", [0, 0], [1.85, 1.85]),
        ("OSY", [5, 1, 5, 0, 5, 0], [-274, 76]),
        ("WeldedBeam", [1, 1, 2, 1], [1.10471 + 30 * 0.04811, 0.2744]),
    ],
)
def test_values_worked_by_hand(name, x, expected):
    assert_allclose(problems.get(name, n_var=len(x)).fun(x), expected, atol=1e-12)
