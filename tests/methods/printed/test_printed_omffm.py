"""The "paper" variant of OMFFM against a transcription that shares no code with it.

The paper leaves the local solver open, and a walk magnifies the differences between any two. So the
transcription is handed our local solutions, once it has checked that they are such.
"""

from collections import Counter

import numpy as np
import printed_omffm
import pytest
from printed_ndsd import min_norm_weights
from recording import assert_same_set

import moocore
from moocore._methods.omffm.printed_walk import GlobalPhase


class Bowls:
    """Two bowls on a floor that has a shallow well for each period of the cosine.

    They are sheared, or walkers would ride ridges of symmetry, where rounding grows tenfold a step.
    """

    def __init__(self, n, ripples=0.0, period=1.0, units=1.0, side=2.0):
        self.centres = np.zeros((2, n)) + 0.3
        self.centres[:, 0] = -0.5, 0.7
        self.ripples, self.rate = ripples * (np.arange(n) > 0), 2 * np.pi / period
        self.units, self.bounds = np.array([1.0, units]), np.outer(np.arange(n) / 8 + side, [-1, 1])
        self.shear = np.eye(n) + 0.07 * np.eye(n, k=1) - 0.05 * np.eye(n, k=-1)

    def fun(self, x):
        x = self.shear @ x
        floor = self.ripples @ (1 - np.cos(self.rate * (x - 0.3)))
        return self.units * (((x - self.centres) ** 2).sum(axis=1) + floor)

    def jac(self, x):
        x = self.shear @ x
        floor = self.ripples * self.rate * np.sin(self.rate * (x - 0.3))
        return self.units[:, None] * (2 * (x - self.centres) + floor) @ self.shear


CASES = {
    "plain": (Bowls(2), (0.2, -0.4)),
    "near an end": (Bowls(2), (0.605, 0.33)),  # a trial point overshoots a bowl's minimum
    "wells": (Bowls(2, 1.0, 0.9), (0.1, -1.45)),
    "three variables": (Bowls(3, 0.8, 0.7), (0.3, 1.65, -0.35)),
    "large units": (Bowls(2, 1.0, 0.9, units=40), (0.1, -1.45)),
    "wide box": (Bowls(2, 6.0, 3.0, side=9), (0.0, -5.5)),
}


def walks_of_ours(monkeypatch, problem, x0, options):
    """The result, the points that the global phases evaluated, and each start's local solutions."""
    evaluated, walking, solutions = [], [False], [[] for _ in x0]

    def fun(x):
        evaluated.extend([np.array(x)] * walking[0])
        return problem.fun(x)

    def round_(self, rows, round_=GlobalPhase.round):
        for row, x in zip(rows, self._x(self._solutions.Z[rows]), strict=True):
            if not (solutions[row] and np.array_equal(solutions[row][-1], x)):
                solutions[row].append(x)
        walking[0] = True
        found = round_(self, rows)
        walking[0] = False
        return found

    with monkeypatch.context() as patch:
        patch.setattr(GlobalPhase, "round", round_)
        stated = {"jac": problem.jac, "bounds": problem.bounds, "n_points": len(x0), "seed": 0}
        options = {"variant": "paper", **options}
        result = moocore.minimize(fun, x0, method="omffm", options=options, **stated)
    return result, evaluated, solutions


def transcribed(problem, x0, solutions, events=None, **options):
    solutions = iter(solutions)

    def local(y):
        x = next(solutions)
        units = problem.jac(x) / np.maximum(np.linalg.norm(problem.jac(x), axis=1), 1)[:, None]
        assert np.linalg.norm(min_norm_weights(units) @ units) < 1e-4
        assert (problem.fun(x) <= problem.fun(y) + 1e-9).all()
        return x

    stated = problem.fun, problem.jac, x0, *problem.bounds.T, local
    return printed_omffm.search(*stated, events=events, **options)


def assert_walks_alike(monkeypatch, case, events=None, **options):
    problem, x0 = CASES[case]
    result, ours, (searched,) = walks_of_ours(monkeypatch, problem, np.array([x0]), options)
    solutions, theirs, _ = transcribed(problem, x0, [*searched, *result.X], events, **options)
    np.testing.assert_allclose(ours, theirs, rtol=0, atol=1e-6)
    np.testing.assert_allclose(result.X, solutions[-1:], atol=1e-5)
    np.testing.assert_allclose(result.local_front, [problem.fun(solutions[0])])
    return np.array(theirs)


def test_every_point_of_every_walk_matches(monkeypatch):
    events = Counter()
    for case in CASES:
        assert_walks_alike(monkeypatch, case, events)
        assert_walks_alike(monkeypatch, case, events, trials=1)  # the last trial point sets mu_L
    rules = "escape", "mu reduced", "mu_L above floor", "backtracked", "boundary", "no l"
    assert all(events[rule] >= 2 for rule in rules), events


@pytest.mark.parametrize(
    "option",
    {
        **{"mu": 0.5, "mu_hat": 0.2, "eps": 0.25, "beta": 0.04, "kappa": 0.3},
        **{"trials": 1, "max_steps": 3, "max_escapes": 1},
    }.items(),
    ids=lambda option: option[0],
)
def test_each_option_means_what_it_does_in_the_paper(monkeypatch, option):
    usual = assert_walks_alike(monkeypatch, "wells")
    assert not np.array_equal(assert_walks_alike(monkeypatch, "wells", **dict([option])), usual)


def test_starts_in_lock_step_walk_as_each_would_alone(monkeypatch):
    problem = CASES["wells"][0]
    x0 = np.array([[0.1, -1.45], [-0.3, 1.25], [0.5, 0.35], [0.3, -0.55]])
    result, ours, solutions = walks_of_ours(monkeypatch, problem, x0, {})
    runs = [transcribed(problem, *start) for start in zip(x0, solutions, strict=True)]
    theirs = np.vstack([run[1] for run in runs])
    assert len(ours) == len(theirs)
    assert_same_set(ours, theirs, 1e-5)
    assert_same_set(result.X, [run[0][-1] for run in runs], 1e-6)
