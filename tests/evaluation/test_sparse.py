"""Sparse slopes and Hessians agree with differences of the values, however they are given."""

from dataclasses import dataclass
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.optimize import BFGS, Bounds, LinearConstraint, NonlinearConstraint
from scipy.sparse.linalg import aslinearoperator
from sparse_forms import FORMS, Reused

import moocore
from moocore._evaluation.evaluator import Evaluator
from moocore._evaluation.grouped import colour_columns
from moocore._evaluation.history import History
from moocore._evaluation.sparse.hessians import GivenHessians
from moocore._evaluation.sparse.slopes import SparseSlopes
from moocore._problem.reading import read_problem

pytestmark = pytest.mark.filterwarnings("ignore:bounds is read as SciPy")
forms = st.sampled_from(sorted(FORMS)).map(FORMS.get)


@dataclass
class Waves:
    """A x + sin(B x) + max(x[gates] - 1, 0)^3, whose last term comes and goes from the patterns."""

    A: np.ndarray
    B: np.ndarray
    gates: np.ndarray

    @classmethod
    def drawn(cls, rng, rows, n):
        A, B = rng.normal(size=(2, rows, n)) * (rng.random((2, rows, n)) < 2 / n)
        return cls(A, B, np.eye(n)[rng.integers(n, size=rows)])

    def _beyond(self, x):
        over = x @ self.gates.T - 1
        return np.where(over.real > 0, over, 0)

    def fun(self, x):
        return x @ self.A.T + np.sin(x @ self.B.T) + self._beyond(x) ** 3

    def jac(self, x):
        gated = 3 * self._beyond(x)[:, None] ** 2 * self.gates
        return self.A + np.cos(self.B @ x)[:, None] * self.B + gated

    def hess(self, x, w):
        gated = np.diag(6 * (w * self._beyond(x)) @ self.gates)
        return gated - self.B.T * (w * np.sin(self.B @ x)) @ self.B

    @property
    def sparsity(self):
        return 1.0 * ((self.A != 0) | (self.B != 0) | (self.gates != 0))


def each_point(function):
    return lambda x: [*map(function, x)] if x.ndim == 2 else function(x)


def limits(rng, rows):
    """One-sided, two-sided, equal and absent."""
    return rng.choice([(-np.inf, 1), (0, np.inf), (-1, 2), (3, 3), (-np.inf, np.inf)], rows).T


@st.composite
def objectives(draw, rng, n, form, hessian_form):
    keys = draw(st.sampled_from(["", "F", "FG", "FH", "FGH"]))
    parts = {key: Waves.drawn(rng, 2 if key == "F" else n, n) for key in keys or "F"}

    def gathered(make):
        return {key: make(parts[key]) for key in keys} if keys else make(parts["F"])

    def fun(x, gain):
        return gathered(lambda part: gain * part.fun(x))

    def jac(x, gain):
        return gathered(lambda part: each_point(lambda y: form(gain * part.jac(y)))(x))

    def hess(x, w, gain):
        assert isinstance(w, dict) == bool(keys)
        w = w if keys else {"F": w}
        assert w.keys() == parts.keys()
        return hessian_form(gain * sum(parts[key].hess(x, w[key]) for key in w))

    paired = {"fun": lambda x, gain: (fun(x, gain), jac(x, gain)), "jac": True}
    return draw(st.sampled_from([{"fun": fun, "jac": jac}, paired, {"fun": fun}])) | {
        "hess": hess,
        "args": (1.5,),
        "maximize": draw(st.tuples(st.booleans(), st.booleans())),
        "objective_limits": draw(st.sampled_from([None, [None, 0.5]])),
    }


@st.composite
def problems(draw):
    rng, n = np.random.default_rng(draw(st.integers(0, 999))), draw(st.sampled_from([3, 7, 64]))
    form, hessian_form = draw(forms), draw(forms)
    triangle = draw(st.sampled_from([np.array, np.tril, np.triu]))
    if hessian_form in (FORMS["bsr_array"], FORMS["bsr_matrix"], FORMS["with_zeros"]):
        triangle = np.array  # they would store zeros in the other triangle

    def shaped(H):
        return hessian_form(triangle(H))

    constraints = [
        LinearConstraint(
            draw(forms)(Waves.drawn(rng, n, n).A * (np.arange(n) > 0)), *limits(rng, n)
        )
    ]
    for scheme in draw(st.lists(st.sampled_from([None, "2-point", "3-point", "cs"]), max_size=2)):
        part = Waves.drawn(rng, draw(st.sampled_from([1, n])), n)
        constraint = NonlinearConstraint(
            part.fun,
            *limits(rng, len(part.A)),
            jac=scheme or each_point(lambda x, part=part: form(part.jac(x))),
            hess=lambda x, v, part=part: shaped(part.hess(x, v)),
            finite_diff_jac_sparsity=form(part.sparsity) if draw(st.booleans()) else None,
        )
        constraints.insert(draw(st.integers(0, 1)), constraint)
    lb, ub = np.full(n, -1.0), np.linspace(2, 4, n)
    lb[0] = draw(st.sampled_from([-1, 1e-4]))  # then it is stepped by ratios
    lb[1] = draw(st.sampled_from([-1, ub[1]]))
    fields = draw(objectives(rng, n, form, shaped)) | {"vectorized": draw(st.booleans())}
    return moocore.Problem(**fields, bounds=Bounds(lb, ub), constraints=constraints), rng


def opened(problem, rng, count=3):
    evaluator = Evaluator(*read_problem(problem), History(1))
    variables = evaluator.variables
    Z = variables.lower + rng.uniform(0.1, 0.95, (count, variables.n)) * (
        variables.upper - variables.lower
    )
    V = evaluator.values(Z)
    return evaluator, SparseSlopes(evaluator, Z[:1]), Z, V


def along(evaluator, z, direction, step):
    """The first and second differences of the values."""
    V = evaluator.values(z + step * np.outer([-1, 0, 1], direction))[:, : evaluator.layout.size]
    return (V[2] - V[0]) / (2 * step), (V[2] - 2 * V[1] + V[0]) / step**2


def whole_hessian(hessians, z, weights):
    terms, half = hessians.at(z, weights), np.zeros((len(z), len(z)))
    np.add.at(half, hessians.places, terms)
    return half + half.T - np.diag(half.diagonal())


@settings(max_examples=60, deadline=None, derandomize=True, database=None)
@given(problems())
def test_slopes_and_hessians_match_differences(drawn):
    problem, rng = drawn
    evaluator, slopes, Z, V = opened(problem, rng)
    variables, weights = evaluator.variables, rng.normal(size=evaluator.layout.size)
    hessians = GivenHessians(evaluator, slopes, Z[:1], weights)
    assert (~hessians.covered).sum() == len(evaluator.layout.linear.rows)
    for z, J in zip(Z, slopes.matrices(Z, V, False), strict=True):
        direction = rng.normal(size=len(z))
        assert_allclose(J @ direction, along(evaluator, z, direction, 1e-6)[0], 1e-4, 1e-4)
        H = whole_hessian(hessians, z, weights)
        H += np.diag((weights @ J) * variables.scale * variables.logarithmic)
        bends = along(evaluator, z, direction, 1e-5)[1]
        doubt = 1e-4 * (1 + abs(weights) @ abs(bends))
        assert direction @ H @ direction == pytest.approx(weights @ bends, abs=doubt)


@settings(max_examples=15, deadline=None, derandomize=True, database=None)
@given(problems(), st.sampled_from([0.2, 1.0]))
def test_undefined_slopes_are_replaced_by_differences(drawn, share):
    problem, rng = drawn
    evaluator, slopes, Z, V = opened(problem, rng)
    expected, right = slopes.matrices(Z, V, False), Waves.jac

    def spoiled(self, x):
        J = right(self, x)
        return np.where((J != 0) & (rng.random(J.shape) < share), np.nan, J)

    with mock.patch.object(Waves, "jac", spoiled):
        found = slopes.matrices(Z, evaluator.values(Z), False)
    for pair in zip(found, expected, strict=True):
        assert_allclose(*(J.toarray() for J in pair), 1e-4, 1e-4)


def test_a_jacobian_that_always_fails_is_replaced_by_differences():
    rng = np.random.default_rng(0)
    part = Waves.drawn(rng, 5, 6)
    constraint = NonlinearConstraint(part.fun, -1, 1, jac=lambda x: np.nan)
    evaluator, slopes, Z, V = opened(waves_problem(constraint, maximize=True), rng)
    for z, J in zip(Z, slopes.matrices(Z, V, False), strict=True):
        direction = rng.normal(size=6)
        assert_allclose(J @ direction, along(evaluator, z, direction, 1e-6)[0], 1e-4, 1e-4)


def waves_problem(*constraints, n=6, **fields):
    part = Waves.drawn(np.random.default_rng(9), 2, n)
    fields = {"jac": part.jac, "hess": part.hess, "bounds": Bounds(-1, np.full(n, 3))} | fields
    return moocore.Problem(fields.pop("fun", part.fun), constraints=constraints, **fields)


def test_functions_may_share_one_buffer():
    def derivatives(form):
        rng = np.random.default_rng(0)
        constraints = [
            NonlinearConstraint(
                part.fun,
                0,
                1,
                jac=lambda x, part=part: form(part.jac(x)),
                hess=lambda x, v, part=part: form(part.hess(x, v)),
            )
            for part in (Waves.drawn(rng, 5, 6) for _ in range(3))
        ]
        evaluator, slopes, Z, V = opened(waves_problem(*constraints), rng)
        weights = rng.normal(size=evaluator.layout.size)
        hessians = GivenHessians(evaluator, slopes, Z[:1], weights)
        return slopes.at(Z, V, False), hessians.at(Z[1], weights)

    np.testing.assert_equal(derivatives(Reused()), derivatives(sparse.csr_array))


@pytest.mark.parametrize("dtype", [bool, np.int8, np.uint16, np.int64, np.float32, np.longdouble])
def test_any_real_type_is_read(dtype):
    A = np.triu(np.ones((70, 70)))
    matrix = sparse.csr_array(A.astype(dtype))
    constraints = (
        NonlinearConstraint(lambda x: A @ x, 0, 0, jac=lambda x: matrix),
        LinearConstraint(matrix, 0, 0),
    )
    evaluator, slopes, Z, V = opened(waves_problem(*constraints, n=70), np.random.default_rng(0))
    J = slopes.matrices(Z, V, False)[0].toarray() / evaluator.variables.scale
    assert_array_equal(J[2:], np.vstack([A, A]))


def test_each_pair_of_variables_may_be_in_either_triangle():
    scattered = np.array([[1.0, 2, 0], [0, 3, 0], [4, 5, 6]])
    problem = waves_problem(n=3, hess=lambda x, w: sparse.coo_array(scattered))
    evaluator, slopes, Z, _ = opened(problem, np.random.default_rng(0))
    H = whole_hessian(GivenHessians(evaluator, slopes, Z[:1], np.ones(2)), Z[0], np.ones(2))
    assert_array_equal(H / 4**2, [[1, 2, 4], [2, 3, 5], [4, 5, 6]])


@pytest.mark.parametrize(
    "hess", [None, "2-point", "cs", BFGS(), lambda x, v: aslinearoperator(np.eye(6))]
)
def test_a_hessian_without_entries_is_left_to_the_solver(hess):
    part = Waves.drawn(np.random.default_rng(0), 1, 6)
    vague = NonlinearConstraint(part.fun, 0, 0, jac=part.jac, hess=hess)
    exact = NonlinearConstraint(part.fun, 0, 0, jac=part.jac, hess=part.hess)
    evaluator, slopes, Z, _ = opened(waves_problem(vague, exact), np.random.default_rng(0))
    hessians = GivenHessians(evaluator, slopes, Z[:1], np.ones(4))
    assert hessians.covered.tolist() == [True, True, False, True]


@pytest.mark.parametrize(("scheme", "calls"), [("2-point", 3), ("3-point", 6), ("cs", 3)])
def test_a_banded_sparsity_costs_a_call_for_each_diagonal(scheme, calls):
    points, n = [], 50
    band = sparse.diags([1.0, -2.0, 1.0], [0, 1, 2], (n - 2, n))

    def fun(x):
        points.append(x)
        return band @ x**2

    constraint = NonlinearConstraint(fun, 0, 0, jac=scheme, finite_diff_jac_sparsity=band)
    evaluator, slopes, Z, V = opened(waves_problem(constraint, n=n), np.random.default_rng(0), 1)
    J = slopes.matrices(Z, V, False)[0].toarray()
    assert len(points) == 1 + calls
    assert_allclose(J[2:], band.toarray() * 2 * points[0] * 4, atol=1e-5)
    assert_allclose(evaluator.jacobians(Z, V, central=False)[0], J, rtol=1e-12)


def test_many_colours_are_evaluated_in_batches_of_limited_size():
    sizes, n = [], 1500

    def fun(X):
        sizes.append(X.size)
        return (X**2).sum(axis=1)

    constraint = NonlinearConstraint(fun, 0, 0, jac="cs", finite_diff_jac_sparsity=np.ones(n))
    objectives = {"fun": lambda X: X[:, :2], "jac": lambda X: [np.eye(2, n)] * len(X)}
    problem = waves_problem(constraint, n=n, vectorized=True, **objectives)
    evaluator, slopes, Z, V = opened(problem, np.random.default_rng(0), 2)
    J = np.array([J.toarray()[2] for J in slopes.matrices(Z, V, False)])
    assert_allclose(J, 2 * evaluator.variables.to_user(Z) * 4)
    assert max(sizes) < n * n / 4


@settings(max_examples=30, deadline=None, derandomize=True, database=None)
@given(st.integers(0, 999), st.integers(0, 12), st.integers(1, 12), st.floats(0, 1))
def test_no_row_has_two_columns_of_one_colour(seed, height, width, density):
    pattern = np.random.default_rng(seed).random((height, width)) < density
    colours = colour_columns(*map(np.ascontiguousarray, np.nonzero(pattern)), height, width)
    assert all(len(set(colours[row])) == row.sum() for row in pattern)
