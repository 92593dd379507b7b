"""The judge of the benchmark for discrete variables."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from lattices import front_of

import moocore
from bench.mixed import _combinatorial as drawn
from bench.mixed.__main__ import Row, headline_row
from bench.mixed._case import every_point
from bench.mixed._references import best_volume, enumerated
from bench.mixed._runs import OurRun, our_run
from bench.problems import normalised_hypervolume


def test_highs_gives_the_front_of_brute_force():
    problem = drawn.knapsack(12, seed=0, capacities=2)
    brute = replace(problem, candidates=lambda: every_point([[0, 1]] * 12, batch=1000))
    np.testing.assert_array_equal(front_of(enumerated(problem)), front_of(enumerated(brute)))


@pytest.mark.parametrize("m", [2, 3])
def test_the_best_subset_is_that_of_brute_force(m):
    front = moocore.generate_ndset(10, m, "concave-sphere", seed=1)
    volumes = [normalised_hypervolume(front[[*rows]], front) for rows in combinations(range(10), 4)]
    assert best_volume(front, 4) == pytest.approx(max(volumes))


def test_the_headline_has_the_saving_and_the_worst_loss():
    def row(share, nfev, faults):
        run = OurRun(np.eye(2), nfev, "converged", 0.0, faults)
        return Row("case", np.array([share]), np.ones(1), False, [run], 0.0)

    text = headline_row([row(1.0, 2500, []), row(0.98, 10_000, ["a wrong nfev"])])
    assert "on 1, with 5.0 times fewer evaluations |" in text
    assert text.endswith("| Behind on 1, by at most 2.00%; a broken promise on 1 |")
    assert headline_row([row(1.0, 2500, [])]).endswith("| Behind on 0 |")


def test_illegal_and_repeated_points_are_noticed(monkeypatch):
    def careless(fun, minimize=moocore.minimize, **arguments):
        fun(np.full((2, 2), 0.5))
        return minimize(fun, **arguments)

    problem = drawn.lattice(2, 3, 10, seed=0)
    assert our_run(problem, 0).faults == []
    monkeypatch.setattr(moocore, "minimize", careless)
    assert our_run(problem, 0).faults == ["an illegal point", "a repeated point", "a wrong nfev"]
