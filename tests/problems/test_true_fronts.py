"""True fronts against closed forms, published intervals and brute force."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import moocore
from moocore import problems

UNKNOWN = {
    *("PNR", "FDS", "Lovison4", "Lovison5", "Lovison6", "MOP3", "MOP5", "Shekel", "SLCDT1B"),
    *("WeldedBeam", "WeldedBeamRE", "DiscBrake", "SpeedReducer"),
}
FEWEST_VARIABLES = {"ZDT": 2, "DTLZ": 3, "UF": 3, "UF8": 5, "TP": 2, "JOS": 2}
FEWEST_VARIABLES |= dict.fromkeys(["P2", "P3", "P4", "P5", "P6"], 2)


def smallest(name):
    n_var = FEWEST_VARIABLES.get(name, FEWEST_VARIABLES.get(name[:-1]))
    return problems.get(name, **({"n_var": n_var} if n_var else {}))


def in_units_of(front, F):
    ranges = np.ptp(front, axis=0)
    return (F - front.min(axis=0)) / np.where(ranges > 0, ranges, 1)


def brute_force(problem, front):
    """Random search that closes in on its own nondominated points, in the front's units."""
    rng, (lower, upper) = np.random.default_rng(0), problem.bounds.T
    X = rng.uniform(lower, upper, (20_000, problem.n_var))
    if problem.name == "TwoBarTruss":  # feasible only in a tiny corner
        X[:, :2] /= 3000
    for radius in np.geomspace(0.3, 1e-4, 60 if problem.name == "UF3" else 12):
        for constraint in problem.constraints:
            X = X[(constraint["fun"](X) >= 0).all(axis=1)]
        F = in_units_of(front, problem.fun(X))
        keep = np.flatnonzero(moocore.is_nondominated(F))
        cells = (F[keep].clip(-1, 2) * (400 if problem.n_obj == 2 else 40)).astype(int)
        keep = keep[np.unique(cells @ 2000 ** np.arange(problem.n_obj), return_index=True)[1]]
        children = X[rng.choice(keep, 4000)]
        moves = rng.standard_normal(children.shape) * (rng.random(children.shape) < 0.6)
        X = np.vstack([X[keep], np.clip(children + radius * (upper - lower) * moves, lower, upper)])
    return F[keep]


@pytest.mark.parametrize("name", sorted(set(problems.names()) - UNKNOWN))
def test_brute_force_reaches_the_front_and_does_not_pass_it(name):
    problem = smallest(name)
    front = problem.pareto_front(300)
    found = brute_force(problem, front)
    front = in_units_of(front, front)
    excess = np.max([f[:, None] - t for f, t in zip(found.T, front.T, strict=True)], axis=0)
    assert excess.min() > -1e-5, "a feasible point beats the front"
    tolerance = 0.02 if problem.n_obj == 2 else 0.1
    assert moocore.epsilon_additive(front, ref=found) < tolerance, "the front misses a piece"
    assert moocore.epsilon_additive(found, ref=front) < 2 * tolerance, "the front is out of reach"


@pytest.mark.parametrize("name", sorted(UNKNOWN))
def test_an_unknown_front_is_none(name):
    assert problems.get(name).pareto_front() is None


@pytest.mark.parametrize(
    ("name", "residual"),
    [
        ("ZDT1", lambda a, b: np.sqrt(a) + b - 1),
        ("UF3", lambda a, b: np.sqrt(a) + b - 1),
        ("UF7", lambda a, b: a + b - 1),
        ("JOS1", lambda a, b: np.sqrt(a) + np.sqrt(b) - 2),
        ("CONSTR", lambda a, b: b - np.maximum(7 / a - 9, 1 / a)),
        ("DTLZ1", lambda a, b, c: a + b + c - 0.5),
        ("DTLZ6", lambda a, b, c: np.hypot(a * np.sqrt(2), c) - 1),
        ("UF8", lambda a, b, c: a * a + b * b + c * c - 1),
    ],
)
def test_closed_forms(name, residual):
    front = problems.get(name).pareto_front(50)
    assert len(np.unique(front, axis=0)) == 50
    assert_allclose(residual(*front.T), 0, atol=1e-12)


def test_the_pieces_of_zdt3_are_the_published_ones():
    f1 = problems.get("ZDT3").pareto_front(5000)[:, 0]
    gaps = np.flatnonzero(np.diff(f1) > 0.05)
    assert_allclose(f1[gaps + 1], [0.1822288, 0.4093137, 0.6183968, 0.8233318], atol=1e-3)
    assert_allclose(f1[[*gaps, -1]], [0.083, 0.25776, 0.45388, 0.65251, 0.85183], atol=2e-3)


@pytest.mark.parametrize("name", ["ZDT1", "Jin4", "CL1", "BNH"])
def test_points_on_a_connected_curve_are_evenly_spaced(name):
    front = problems.get(name).pareto_front(100)
    gaps = np.linalg.norm(np.diff(front, axis=0) / np.ptp(front, axis=0), axis=1)
    assert gaps.max() < 1.02 * gaps.mean()
