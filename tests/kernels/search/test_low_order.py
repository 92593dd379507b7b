"""The smoothing function of the low-order penalty."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from moocore._kernels.search.sqp.low_order import smoothed, smoothed_slope

quick = settings(max_examples=100, deadline=None, derandomize=True)
widths = st.floats(-8, 1).map(lambda power: 10.0**power)
multiples = st.floats(-2, 2) | st.floats(-1e6, 1e6)  # of eps


@st.composite
def shapes(draw):
    """k and b, with 1/b < k < 1."""
    k = draw(st.floats(0.1, 0.95))
    return k, draw(st.floats(1.2, 8)) / k


@pytest.mark.parametrize(
    ("t", "value", "slope"), [(-5, 0, 0), (-4, 0, 0), (-2, 0.25, 0.25), (0, 1, 0.5), (3, 2, 0.25)]
)
def test_values_worked_by_hand(t, value, slope):
    assert smoothed(t, 0.5, 4, 4) == pytest.approx(value)
    assert smoothed_slope(t, 0.5, 4, 4) == pytest.approx(slope)


@quick
@given(shapes(), widths, st.sampled_from([-1, 0]))
def test_it_and_its_slope_are_continuous_at_the_joints(shape, eps, joint):
    (k, b), gap = shape, 1e-12
    left, right = (joint - gap) * eps, (joint + gap) * eps
    for function, tolerance in ((smoothed, 1e-9), (smoothed_slope, 2 * gap ** min(k * b - 1, 0.5))):
        jump = function(right, k, b, eps) - function(left, k, b, eps)
        assert abs(jump) <= tolerance * function(0, k, b, eps)


@quick
@given(shapes(), widths, multiples.filter(lambda multiple: abs(multiple + 1) > 1e-3))
def test_the_slope_is_its_derivative(shape, eps, multiple):
    t, step = multiple * eps, 1e-7 * eps * max(abs(multiple), 1)
    quotient = (smoothed(t + step, *shape, eps) - smoothed(t - step, *shape, eps)) / (2 * step)
    assert smoothed_slope(t, *shape, eps) == pytest.approx(quotient, rel=1e-4, abs=0)


@quick
@given(shapes(), widths, multiples)
def test_it_lies_above_the_low_order_penalty(shape, eps, multiple):
    t = multiple * eps
    assert smoothed(t, *shape, eps) >= max(t, 0) ** shape[0]


@quick
@given(shapes(), st.floats(-100, 100))
def test_it_tends_to_that_penalty_as_eps_vanishes(shape, t):
    k, b = shape
    for eps in (1.0, 1e-3, 1e-9, 1e-100):
        assert smoothed(t, k, b, eps) - max(t, 0) ** k <= (eps / b) ** k + 1e-13


@quick
@given(shapes(), widths, multiples, st.floats(1.01, 100))
def test_it_grows_with_eps(shape, eps, multiple, factor):
    narrow, wide = (smoothed(multiple * eps, *shape, width) for width in (eps, factor * eps))
    assert wide > narrow if multiple > -1 else wide >= narrow


def test_a_tiny_eps_and_a_large_b_do_not_overflow():
    assert smoothed(-0.5e-300, 0.5, 100, 1e-300) == pytest.approx(1e-151 * 0.5**50, abs=0)
    assert smoothed_slope(-0.5e-300, 0.5, 100, 1e-300) == pytest.approx(0.5e151 * 0.5**49)
