"""The sparse local solver, against the dense one, on problems that either can take."""

from dataclasses import dataclass
from unittest.mock import patch

import numpy as np
import pytest
import ring
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.optimize import LinearConstraint, NonlinearConstraint
from sparse_programs import quadratic

import moocore
from moocore._evaluation.evaluator import Stop
from moocore._methods.omffm.lines import _projected
from moocore._search.goals import Goal
from moocore._search.local import Settings, descend, residuals, restore
from moocore._search.local.sparse.colouring import find_colouring
from moocore._search.local.sparse.secants import PAIRS, Secants

quickly = settings(max_examples=6, derandomize=True, deadline=None)
seeds = given(seed=st.integers(0, 2**32))
TIGHT = Settings(tol=1e-7, polish=1e-7, settle=1e-7, max_iter=300)


@dataclass
class Pair:
    """Two objectives, linear or quartic, on the feasible set of a seeded program."""

    seed: int
    curved: bool
    shape: str

    def __post_init__(self):
        self.program = quadratic(self.seed, "convex", self.shape)
        rng, n = np.random.default_rng(self.seed), len(self.program.g)
        self.slopes, self.centres = rng.normal(size=(2, 2, n))

    def fun(self, x):
        D = x[..., None, :] - self.centres
        return (self.slopes * D + self.curved * (D**2 + D**4 / 10)).sum(axis=-1)

    def jac(self, x):
        D = x[..., None, :] - self.centres
        return self.slopes + self.curved * (2 * D + 0.4 * D**3)

    def hess(self, x, w):
        return np.diag(self.curved * w @ (2 + 1.2 * (x - self.centres) ** 2))

    def fields(self, solver):
        program = self.program
        rows = LinearConstraint(program.A, np.where(program.equal, program.b, -np.inf), program.b)
        bounds = np.c_[program.lower, program.upper].tolist()
        fields = {"jac": self.jac, "bounds": [*map(tuple, bounds)], "constraints": rows}
        return fields | ({"hess": self.hess} if solver == "sparse" else {})

    @patch("moocore._search.local.choice.LARGE_MATRIX", np.inf)
    def solve(self, solver):
        return moocore.minimize(self.fun, **self.fields(solver), n_points=8, seed=0)


def lies_behind(F, others):
    """How far any of `others` beats a row of F in both objectives, in their joint ranges."""
    ranges = np.maximum(np.ptp(np.r_[F, others], axis=0), 1e-3)
    return ((F[:, None] - others) / ranges).min(axis=2).max()


@pytest.mark.filterwarnings("ignore:bounds is read as SciPy")
@pytest.mark.parametrize("curved", [True, False])
class TestAgreement:
    @pytest.mark.parametrize("shape", ["generic", "degenerate"])
    @quickly
    @seeds
    def test_on_the_front(self, curved, shape, seed):
        problem = Pair(seed, curved, shape)
        ours, theirs = problem.solve("sparse"), problem.solve("dense")
        assert ours.status == theirs.status == "converged"
        assert max(lies_behind(ours.F, theirs.F), lies_behind(theirs.F, ours.F)) < 1e-5
        ranges = np.maximum(np.ptp(theirs.F, axis=0), 1e-3)
        assert (abs(ours.F.min(axis=0) - theirs.F.min(axis=0)) < 1e-3 * ranges).all()
        assert max(problem.program.violations(x).max() for x in ours.X) < 1e-7

    @settings(quickly, max_examples=quickly.max_examples // 3)
    @seeds
    def test_on_infeasibility(self, curved, seed):
        problem = Pair(seed, curved, "infeasible")
        assert problem.solve("sparse").status == problem.solve("dense").status == "infeasible"


@pytest.fixture(params=range(4))
def both(request, open_run):
    """The same feasible points in a run with each solver."""
    problem, opened = Pair(request.param, True, "degenerate"), []
    starts = np.random.default_rng(0).uniform(-1, 1, (3, len(problem.program.g)))
    for solver in "sparse", "dense":
        run, points = open_run(problem.fun, starts, **problem.fields(solver))
        assert (run.findings.slopes is None) == (solver == "dense")
        restore(run, points)
        opened.append((run, run.evaluator.points(opened[0][1].Z.copy()) if opened else points))
    return opened


GOALS = {
    "weighted": lambda f: Goal.weighted(np.array([[0.9, 0.1], [0.5, 0.5], [0.2, 0.8]])),
    "capped": Goal.capped,
    "aimed": lambda f: Goal.aimed(f, np.array([[1, 1], [1, 0.2], [0.5, 1]])),
    "within": lambda f: Goal.aimed_within(f, np.array([[True, False]] * 3), 0.5),
}


@pytest.mark.parametrize("kind", GOALS)
def test_each_kind_of_goal_reaches_the_same_value(both, kind):
    values = []
    for run, points in both:
        goal = GOALS[kind](points.F / run.evaluator.sizes[:2])
        descend(run, points, goal, TIGHT._replace(tol=0 if kind == "capped" else TIGHT.tol))
        assert run.evaluator.feasible(points.V).all()
        values.append(goal.value(points.F / run.evaluator.sizes[:2]))
    np.testing.assert_allclose(*values, atol=1e-6)


def test_residuals_are_the_same(both):
    weights = np.array([[1.0, 0], [0.5, 0.5], [0, 1.0]])
    ours, theirs = (residuals(run, points, weights) for run, points in both)
    assert theirs.min() > 1e-3
    np.testing.assert_allclose(ours, theirs, rtol=1e-3)


@pytest.mark.parametrize("steps", [0, 1, 2])
def test_stationarity_is_never_less_than_the_dense_solver_measures(both, steps):
    (run, points), (dense_run, _) = both
    goal = Goal.weighted(np.full((3, 2), 0.5))
    descend(run, points, goal, TIGHT._replace(max_iter=steps))
    same = dense_run.evaluator.points(points.Z.copy())
    descend(dense_run, same, goal, TIGHT._replace(max_iter=0))
    assert (same.stationarity * (1 - 1e-6) - 1e-7 <= points.stationarity).all()
    assert np.isfinite(points.stationarity).all()


def coupled(x):
    """The bowls with a term that is flat on their Pareto set, and makes the Hessian dense."""
    return ring.bowls(x) + (np.cos(np.arange(len(x))) @ (x - x.mean())) ** 2


def coupled_jacobian(x):
    mix = np.cos(np.arange(len(x)))
    return ring.bowls_jacobian(x) + 2 * (mix @ (x - x.mean())) * (mix - mix.mean())


@pytest.mark.parametrize(
    "changes",
    [
        {"hess": ring.bowls_hessian},
        {"constraints": ring.constraint(hess=None)},
        {"n": 110, "fun": coupled, "jac": coupled_jacobian},
        {"constraints": [ring.constraint()] * 2},
        {"x0": np.full(ring.N, 2.0)},
        {"n": 200, "bounds": [(-1e9, 1e9)] * 200},
        {"n": 200, "bounds": None, "x0": np.zeros(200)},
    ],
    ids=["given", "differenced", "learnt", "redundant", "infeasible start", "loose", "open"],
)
def test_the_ring_is_solved(changes, monkeypatch):
    monkeypatch.delattr("moocore._search.local.dense.iterate")
    ring.assert_whole_front(ring.solve(**changes))


@pytest.mark.parametrize("method", ["mosqp", "mosqp-l1", "omffm"])
def test_the_published_methods_take_it_too_and_make_no_dense_jacobian(method, monkeypatch):
    monkeypatch.delattr("moocore._evaluation.evaluator.Evaluator.jacobians")
    n = 150
    equal = LinearConstraint(sparse.eye(n // 2, n) - sparse.eye(n // 2, n, n // 2), 0, 0)
    result = ring.solve(n, method=method, constraints=[ring.constraint(), equal])
    assert result.success and np.ptp(result.X, axis=1).max() < 1e-4
    assert -1e-4 < result.X.min() < result.X.max() < ring.RADIUS + 1e-4


def test_omffm_projects_on_sparse_equalities_and_hears_the_deadline_there(open_run):
    rng, run = np.random.default_rng(0), open_run(ring.bowls, np.ones(2))[0]
    A = rng.normal(size=(20, 60)) * (rng.random((20, 60)) < 0.1)
    A, D = np.r_[A, 3 * A[:2]], rng.normal(size=(4, 60))
    expected = D - D @ np.linalg.pinv(A) @ A
    np.testing.assert_allclose(_projected(run, D, sparse.csr_array(A)), expected, atol=1e-3)
    places = np.arange(1000).repeat(8), rng.integers(2000, size=8000)
    run.evaluator.deadline = 0
    with pytest.raises(Stop, match="max_time"):
        _projected(run, np.ones((1, 2000)), sparse.csr_array((np.ones(8000), places), (1000, 2000)))


def test_a_small_model_with_dense_curvature_keeps_the_dense_solver(monkeypatch):
    monkeypatch.delattr("moocore._search.local.sparse.iterate")
    ring.assert_whole_front(ring.solve(fun=coupled, jac=coupled_jacobian))


def test_a_concave_front_outside_a_sphere_in_three_objectives():
    n = 150
    chain = LinearConstraint(sparse.eye(n - 3, n) - sparse.eye(n - 3, n, 3), 0, 0)
    outside = NonlinearConstraint(lambda x: 3 * x @ x / n, 1, np.inf, jac=lambda x: 6 * x / n)
    result = moocore.minimize(
        lambda x: x[:3],
        jac=lambda x: sparse.eye(3, n),
        bounds=[(0, 2)] * n,
        constraints=[chain, outside],
        n_points=20,
        seed=0,
    )
    assert result.success and len(result.F) == 20
    np.testing.assert_allclose(np.linalg.norm(result.F, axis=1), 1, atol=1e-6)
    assert result.F.min(axis=0).max() < 1e-3 and result.F.max(axis=0).min() > 0.95


def test_the_deadline_is_heard_inside_a_program(open_run, monkeypatch):
    n = 20_000
    changes = {"jac": lambda X: [*map(ring.bowls_jacobian, X)], "hess": ring.bowls_hessian}
    rows = LinearConstraint(sparse.eye(n - 1, n) + sparse.eye(n - 1, n, 1), ub=0.1)
    run, points = open_run(ring.bowls, np.ones(n), constraints=rows, **changes)
    steps = run.findings.sparse_solver.steps

    def late(*arguments, load=steps.load):
        run.evaluator.deadline = 0
        for _ in range(10):
            load(*arguments)
            steps.solve(0.0, again=False)
        pytest.fail("every program was solved to its end")

    monkeypatch.setattr(steps, "load", late)
    with pytest.raises(Stop, match="max_time"):
        descend(run, points, Goal.weighted(np.ones((1, 2))), TIGHT)


@quickly
@seeds
def test_colouring_recovers_a_shuffled_band_with_a_dense_row(seed):
    rng, n = np.random.default_rng(seed), 300
    H = np.triu(np.tril(rng.normal(size=(n, n)), 2))
    H[0] = rng.normal(size=n)
    shuffle = rng.permutation(n)
    H = (H + H.T)[shuffle][:, shuffle]
    colouring = find_colouring(lambda moved: (H[:, moved] != 0).any(axis=1), n)
    assert colouring.count < 12
    steps, found = rng.uniform(1, 2, n), np.zeros((n, n))
    found[colouring.places] = colouring.terms(colouring.moved(0 * steps, steps) @ H, steps)
    np.testing.assert_allclose(found + found.T - np.diag(found.diagonal()), H, atol=1e-12)


def test_a_dense_hessian_has_no_colouring():
    assert find_colouring(lambda moved: np.full(300, moved.any()), 300) is None


def test_secants_meet_the_last_step_and_stay_positive():
    rng, n = np.random.default_rng(0), 20
    H, secants = np.diag(rng.uniform(1, 3, n)), Secants(n)
    for s in rng.normal(size=(2 * PAIRS, n)):
        secants.learn(s, H @ s)
        up, down = np.split(secants.vectors, 2)
        B = secants.sigma * np.eye(n) + up.T @ up - down.T @ down
        np.testing.assert_allclose(B @ s, H @ s, atol=1e-10)
    secants.learn(s, -s)
    up, down = np.split(secants.vectors, 2)
    assert np.linalg.eigvalsh(secants.sigma * np.eye(n) + up.T @ up - down.T @ down).min() > 0
