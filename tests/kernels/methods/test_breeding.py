"""What differential evolution's children must be like."""

import numpy as np
import pytest

from moocore._kernels.methods.auto.breeding import children

RNG = np.random.default_rng(0)
Z, U = RNG.standard_normal((40, 6)), RNG.random((40, 2))


def bred(Z, U=U, *, turned, near=0.0, kicked=0.0):
    return children(Z, U, 800, 7, near, 10, kicked, 3)[int(turned) :: 2]


def test_turned_children_turn_with_their_parents():
    turn = np.linalg.qr(RNG.standard_normal((6, 6)))[0]
    same = np.isclose(bred(Z @ turn, turned=True), bred(Z, turned=True) @ turn).all(axis=1)
    assert same.mean() > 0.9  # the rest drew one mate twice, and were kicked


def test_crossed_children_keep_most_of_one_parent_but_never_all():
    kept = (bred(Z, turned=False)[:, None] == Z).sum(axis=2).max(axis=1)
    assert kept.mean() > 3.5 and (kept == 6).mean() < 0.02


def test_near_mates_keep_children_on_a_winding_set():
    t = np.linspace(0, 1, 40)[:, None]
    circle, front = np.hstack([np.cos(6 * t), np.sin(6 * t)]), np.hstack([t, 1 - t])
    far, near = (
        np.median(abs(np.hypot(*bred(circle, front, turned=True, near=share).T) - 1))
        for share in (0.0, 1.0)
    )
    assert near < far / 10


@pytest.mark.parametrize("turned", [False, True])
def test_a_population_of_one_point_still_moves(turned):
    steps = np.abs(bred(Z[:1], U[:1], turned=turned) - Z[0]).max(axis=1)
    assert steps.min() > 0 and steps.max() > 100 * np.quantile(steps, 0.1)


@pytest.mark.parametrize("rows", [(40, 39), (0, 0)])
def test_wrong_shapes_are_refused(rows):
    with pytest.raises(ValueError, match="same rows"):
        bred(Z[: rows[0]], U[: rows[1]], turned=True)
