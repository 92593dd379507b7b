"""CMA-ES against the rates that are published for it."""

import numpy as np
import pytest

from moocore._kernels.methods.auto.strategy import Strategy


def evaluations_to_reach(target, f, n, size, box=np.inf, violation=None):
    rng, strategy = np.random.default_rng(0), Strategy(np.full(n, 0.5), np.full(n, 0.5), size)
    for generation in range(1, 1500):
        Z = np.clip(strategy.ask(rng.standard_normal((size, n))), -box, box)
        values, outside = f(Z), violation(Z) if violation else np.zeros(size)
        if values[outside == 0].min(initial=np.inf) < target:
            return generation * size
        strategy.tell(Z, values, outside)
    return np.inf


def test_a_sphere_takes_about_150_evaluations_a_variable():
    assert evaluations_to_reach(1e-10, lambda Z: (Z**2).sum(axis=1), 10, 10) < 2000


@pytest.mark.parametrize("size", [10, 40])
def test_a_turned_ellipsoid_is_learnt(size):
    turn = np.linalg.qr(np.random.default_rng(1).standard_normal((10, 10)))[0]
    axes = turn * np.logspace(0, 3, 10)
    assert evaluations_to_reach(1e-10, lambda Z: ((Z @ axes) ** 2).sum(axis=1), 10, size) < 8000


def test_an_optimum_on_the_bounds_is_reached():
    centre = np.array([3.0, 3.0, -3.0, 0.2, -0.7, 0.99])
    spent = evaluations_to_reach(12 + 1e-8, lambda Z: ((Z - centre) ** 2).sum(axis=1), 6, 12, 1.0)
    assert spent < 3000


def test_feasible_points_rank_first():
    spent = evaluations_to_reach(
        4 + 1e-6,
        lambda Z: (Z**2).sum(axis=1),
        4,
        12,
        violation=lambda Z: np.maximum(2 - Z[:, 0], 0),
    )
    assert spent < 5000


def test_failed_points_spoil_nothing():
    def f(Z):
        return np.where(Z[:, 1] > 0.4, np.nan, (Z**2).sum(axis=1))

    assert evaluations_to_reach(1e-8, f, 4, 12, violation=lambda Z: (Z[:, 1] > 0.4) * 1.0) < 2000


def test_wrong_shapes_are_refused():
    strategy, column = Strategy(np.zeros(3), np.ones(3), 6), np.zeros(6)
    for call in (
        lambda: Strategy(np.zeros(3), np.ones(2), 6),
        lambda: Strategy(np.zeros(3), np.ones(3), 3),
        lambda: strategy.ask(np.zeros((5, 3))),
        lambda: strategy.tell(np.zeros((6, 2)), column, column),
        lambda: strategy.tell(np.zeros((6, 3)), column, column[1:]),
    ):
        with pytest.raises(ValueError, match="must"):
            call()
