"""Walks on a lattice, against brute force."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lattices import every_point

from moocore._search.lattice.walks import Terrain, Walkers, walk

RUNGS = np.array([-2.5, -1, 0, 0.5, 3])


def drawn(seed, n, hardness=2.0):
    """Two curved objectives, a curved inequality and a linear one."""
    rng = np.random.default_rng(seed)
    H = rng.normal(size=(1, n, n, 3))
    values, slopes = np.array([[0, 0, -1.0, -0.5]]), rng.normal(size=(1, n, 4))
    terrain = Terrain(values, slopes, H + H.swapaxes(1, 2), np.zeros(4, bool), 0.0)
    one, goal = np.ones(1, np.intp), (rng.random((1, 2)), rng.normal(size=(1, 2)))
    return terrain, Walkers(0 * one, np.tile(RUNGS, (1, n, 1)), *goal, hardness * one, 2 * one)


def values_at(terrain, S):
    V = terrain.values + S @ terrain.slopes[0]
    V[:, :3] += np.einsum("pi,ijk,pj->pk", S, terrain.curvature[0], S) / 2
    return V


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.integers(0, 999), st.integers(1, 5))
def test_a_walk_reports_true_values_and_first_the_best_feasible_step(seed, n):
    terrain, walkers = drawn(seed, n)
    (S,), (V,) = walk(terrain, walkers, 15)
    assert np.isin(S, RUNGS).all()
    np.testing.assert_allclose(V, values_at(terrain, S), atol=1e-9)
    steps = every_point(*[RUNGS[1:4]] * n)
    near = values_at(terrain, steps[np.isin(np.count_nonzero(steps, axis=1), [1, 2])])
    F = near[(near[:, 2:] <= 0).all(axis=1), :2]
    if len(F):
        merits = F @ walkers.weights[0] + (F - walkers.aims).max(axis=1)
        np.testing.assert_allclose(V[0, :2], F[merits.argmin()], atol=1e-9)


def test_a_walk_leaves_a_minimum_that_no_pair_of_moves_can():
    """Each switch costs 1, and each pair of them saves 0.6, so five are needed to gain."""
    H = -0.6 * (1 - np.eye(6))[None, ..., None]
    terrain = Terrain(np.zeros((1, 1)), np.ones((1, 6, 1)), H, np.zeros(1, bool), 0.0)
    ladders, one = np.tile([0.0, 0, 1], (1, 6, 1)), np.ones(1, np.intp)
    walkers = Walkers(
        0 * one, ladders, np.ones((1, 1)), np.full((1, 1), np.inf), 1.0 * one, 6 * one
    )
    assert walk(terrain, walkers, 6)[1].min() == pytest.approx(-3)


def two_of_twelve(tenures):
    """The points that a walk reports, where exactly two switches must be on."""
    slopes = np.column_stack([np.arange(12.0), np.ones(12)])[None]
    terrain = Terrain(np.zeros((1, 2)), slopes, np.empty((1, 12, 12, 0)), np.arange(2) > 0, 1e-9)
    ladders, one = np.array([[[-1.0, 0, 0]] * 2 + [[0, 0, 1]] * 10]), np.ones((1, 1))
    walkers = Walkers(np.zeros(1, np.intp), ladders, one, np.inf * one, one[0], tenures)
    return walk(terrain, walkers, 60)[0][0]


def test_a_long_tenure_does_not_drive_a_walk_off_an_equality():
    assert (two_of_twelve(np.full(1, 5, np.intp)).sum(axis=1) == 0).all()


def test_tenures_that_vary_break_a_cycle():
    varied = np.random.default_rng(0).integers(1, 3, (1, 60), np.intp)
    seen = [len(np.unique(two_of_twelve(t), axis=0)) for t in (varied[:, :1], varied)]
    assert seen[0] < seen[1]


def test_arrays_that_do_not_fit_are_refused():
    terrain, walkers = drawn(0, 3)
    no_tenures = {"tenures": np.empty((1, 0), np.intp)}
    for wrong in ({"homes": walkers.homes + 1}, {"ladders": walkers.ladders[:, :2]}, no_tenures):
        with pytest.raises(ValueError, match="do not fit"):
            walk(terrain, walkers._replace(**wrong), 2)
