"""The margins by which points lie off a known front."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from moocore._kernels.methods.auto.margins import apart, beating, leads

LINE = np.array([[0.0, 1.0], [0.5, 0.5], [1.0, 0.0]])


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.integers(0, 2**32), st.integers(1, 4), st.integers(0, 6), st.floats(0, 0.3))
def test_margins_agree_with_a_comparison_of_every_pair(seed, m, count, margin):
    rng = np.random.default_rng(seed)
    U, known = rng.random((20, m)), rng.random((count, m))
    ahead = [any((k - u > margin).all() for k in known) for u in U]
    behind = [any((u - k > margin).all() for k in known) for u in U]
    assert beating(U, known, margin).tolist() == ahead
    assert apart(U, known, margin, 0.0).tolist() == np.logical_or(ahead, behind).tolist()


def test_a_tilt_tells_a_point_behind_an_end_from_one_beyond_it():
    U = np.array([[0.0, 2.0], [-0.01, 2.0]])
    assert apart(U, LINE, 0.02, 0.0).tolist() == [False, False]
    assert apart(U, LINE, 0.02, 0.1).tolist() == [True, False]


def test_wrong_shapes_are_refused():
    with pytest.raises(ValueError, match="same columns"):
        beating(np.ones((2, 3)), LINE, 0.1)
    with pytest.raises(ValueError, match="same columns"):
        apart(np.ones((2, 3)), LINE, 0.1, 0.0)


def test_a_lead_is_the_rise_at_which_a_point_becomes_dominated():
    U, known = np.random.default_rng(0).random((2, 30, 3))
    for shift, dominated in ((-1e-9, False), (1e-9, True)):
        raised = U + leads(U, known)[:, None] + shift
        assert ((known <= raised[:, None]).all(axis=2).any(axis=1) == dominated).all()
    assert leads(np.array([[np.nan, 0, 0]]), known) == -np.inf
