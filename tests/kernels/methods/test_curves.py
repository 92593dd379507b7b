"""Points between the known points of a curve, against the curve's formula."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from moocore._kernels.methods.auto.curves import interpolate

quick = settings(max_examples=30, deadline=None, derandomize=True)


def midpoints(curve, t, broken=(), bounds=(-np.inf, np.inf)):
    """The objectives are (t, -t). Returns the errors at each edge's middle, and the estimates."""
    Z, edges = curve(t), np.arange(len(t) - 1, dtype=np.intp)
    lower, upper = (np.full(Z.shape[1], bound, float) for bound in bounds)
    path, halves = np.arange(len(t), dtype=np.intp), np.full(len(edges), 0.5)
    z, u, estimates = interpolate(
        Z, np.column_stack([t, -t]), path, np.isin(edges, broken), edges, halves, lower, upper
    )
    middles = (t[1:] + t[:-1]) / 2
    np.testing.assert_allclose(u, np.column_stack([middles, -middles]), atol=1e-12)
    return np.abs(z - curve(middles).clip(*bounds)).max(axis=1), estimates


def helix(t):
    return np.column_stack([t, np.sin(6 * t), np.cos(6 * t)])


@quick
@given(st.integers(0, 2**32))
def test_a_smooth_curve_is_met_to_a_high_order_from_uneven_nodes(seed):
    t = (np.arange(25) + np.random.default_rng(seed).uniform(-0.3, 0.3, 25)) / 24
    errors, estimates = midpoints(helix, t)
    assert np.median(errors) < 1e-8  # a cubic's would be 1e-4
    assert (errors <= 3 * estimates).all()


def test_a_kink_spoils_only_its_own_edge():
    def kinked(t):
        return np.column_stack([t, np.abs(t - 0.52) + np.exp(t)])

    errors = midpoints(kinked, np.linspace(0, 1, 21))[0]
    assert np.flatnonzero(errors > 1e-8).tolist() == [10]


def test_nothing_is_taken_from_beyond_a_gap():
    def stepped(t):
        return np.column_stack([t, t**2 + 1e-3 * (t > 0.3)])

    t = np.array([0, 0.1, 0.2, 0.4, 0.5, 0.6])
    assert np.delete(midpoints(stepped, t, broken=[2])[0], 2).max() < 1e-14
    assert np.delete(midpoints(stepped, t)[0], 2).max() > 1e-5


def test_nodes_that_nearly_coincide_do_not_magnify_their_errors():
    t = np.sort(np.append(np.linspace(0, 1, 21), 0.5 + 1e-7))

    def blurred(s):
        return helix(s) + 1e-8 * (s == t[11])[:, None]

    assert midpoints(blurred, t)[0][5:16].max() < 1e-6


def test_bounds_hold_and_a_variable_on_one_stays_there():
    def clipped(t):
        return np.column_stack([t, np.minimum(4 * t * t, 0.36)])

    assert (midpoints(clipped, np.linspace(0, 1, 11), bounds=(0, 0.36))[0][4:] < 1e-15).all()


def test_shapes_that_do_not_fit_are_refused():
    Z, path, half = np.zeros((3, 2)), np.arange(3, dtype=np.intp), np.array([0.5])
    whole, box = np.zeros(2, bool), (np.zeros(2), np.ones(2))
    with pytest.raises(IndexError, match="outside"):
        interpolate(Z, Z, path, whole, path[2:], half, *box)
    with pytest.raises(ValueError, match="same rows"):
        interpolate(Z, Z[:2], path, whole, path[:1], half, *box)
    with pytest.raises(ValueError, match="shapes"):
        interpolate(Z, Z, path, whole[:1], path[:1], half, *box)
