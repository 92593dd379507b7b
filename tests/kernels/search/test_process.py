"""The Gaussian process and the greedy choice, against plain NumPy and exact hypervolumes."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats
from scipy.optimize import approx_fprime, lsq_linear

import moocore
from moocore._kernels.search.surrogate.gains import choose, covered
from moocore._kernels.search.surrogate.prior import student
from moocore._kernels.search.surrogate.process import Process
from moocore._kernels.search.surrogate.secant import lower
from moocore._search.surrogate.fitting import Fit
from moocore._search.surrogate.prior import Prior
from moocore._search.volumes import draw_rays

quick = settings(max_examples=20, deadline=None, derandomize=True)
seeds = st.integers(0, 2**31)
orders = st.sampled_from([(2,), (4,), (3, 1), (1, 2)])
INNER = 0.05, 0.9


def bend(t, c):
    return np.log(1 - t + t * np.exp(c)) / c


def matern(r, order):
    nu, r = order + 0.5, np.maximum(r, 1e-12)
    return 2 ** (1 - nu) / special.gamma(nu) * r**nu * special.kv(nu, r)


def correlations(A, B, x, orders):
    n, axes = A.shape[1], A.shape[1] * len(orders)
    rates, shares, bends = x[: 3 * axes].reshape(3, len(orders), n)
    K = 0
    for part, order in enumerate(orders):
        r = np.exp(rates[part]) * np.abs(bend(A, bends[part])[:, None] - bend(B, bends[part]))
        share = special.expit(shares[part])
        K += np.exp(part * x[3 * axes + 1]) * (1 - share + share * matern(r, order)).prod(axis=2)
    return K


def example(seed, orders):
    rng = np.random.default_rng(seed)
    N, n, k = rng.integers(3, 70), rng.integers(1, 5), rng.integers(1, 4)
    T, S = rng.random((N, n)), rng.random((k, N))
    x = rng.normal(size=3 * n * len(orders) + 2 + k)
    x[-k - 2] = -3
    return Process(T, S, np.tile(INNER, (k, 1)), orders), T, S, x, rng


@quick
@given(seeds, orders)
def test_the_loss_and_predictions_are_those_of_ordinary_kriging(seed, orders):
    process, T, S, x, rng = example(seed, orders)
    (k, N), Q = S.shape, rng.random((5, T.shape[1]))
    K, c = correlations(T, T, x, orders) + np.exp(-3) * np.eye(N), x[-k:, None]
    bordered = np.block([[K, np.ones((N, 1))], [np.ones(N), 0]])
    W = np.hstack([bend(S, c), np.zeros((k, 1))])
    squares = (W * np.linalg.solve(bordered, W.T).T).sum(axis=1)
    slopes = (bend(S.clip(*INNER) + 1e-30j, c)).imag / 1e-30
    loss = (N - 1) * (np.log(squares) / 2 - np.log(slopes).mean(axis=1)).sum()
    assert process.condition(x) == pytest.approx(loss + k * np.linalg.slogdet(bordered)[1] / 2)

    right = np.vstack([correlations(T, Q, x, orders), np.ones(5)])
    weights = np.linalg.solve(bordered, right)
    variances = correlations(Q, Q, x, orders).diagonal() - (weights * right).sum(axis=0)
    mean, doubt, _, _ = process.predict(Q, False)
    np.testing.assert_allclose(mean, (W @ weights).T, atol=1e-9)
    np.testing.assert_allclose(doubt**2, variances, atol=1e-9)
    np.testing.assert_allclose(process.deviations**2, squares / (N - 1))


@quick
@given(seeds, orders, st.booleans())
def test_gradients_agree_with_differences(seed, orders, straight):
    process, T, S, x, rng = example(seed, orders)
    if straight:
        x[-len(S) :] = x[2 * T.shape[1] * len(orders)] = 0
    steps = 1e-5 * np.eye(len(x))
    slopes = [(process.condition(x + h) - process.condition(x - h)) / 2e-5 for h in steps]
    np.testing.assert_allclose(process.loss(x)[1], slopes, rtol=1e-4, atol=1e-4)
    t = rng.uniform(0.1, 0.9, T.shape[1])
    _, _, of_mean, of_doubt = process.predict(t[None], True)
    slopes = approx_fprime(t, lambda t: np.append(*process.predict(t[None], False)[:2]), 1e-7)
    np.testing.assert_allclose(np.vstack([of_mean[0], of_doubt]), slopes, rtol=1e-3, atol=1e-4)


def test_copies_of_a_point_raise_the_nugget():
    process = Process(np.zeros((40, 1)), np.linspace(0, 1, 40)[None], np.array([INNER]), (2,))
    assert np.isfinite(process.condition(np.array([0, 0, 0, -40.0, 0, 0])))
    assert np.exp(-40) < process.nugget < 1e-10


def test_the_prior_is_students_about_each_groups_mean():
    beliefs, sizes = np.array([[1, 0.5, 2, 1], [-1, 3, 0, 0.5]]), np.array([3, 2], np.intp)

    def plain(x):
        first = stats.t.logpdf(x[:3], 4, x[:3].mean(), 0.5).sum()
        second = stats.t.logpdf(x[3:], 4, -1, 3).sum()
        return -first - stats.norm.logpdf(x[:3].mean(), 1, 2) - second / 2

    x, likeliest = np.array([0.3, 2, -4, 5, 0.1]), np.array([1.0, 1, 1, -1, -1])
    value, slopes = student(x, sizes, beliefs, 4)
    assert value == pytest.approx(plain(x) - plain(likeliest))
    np.testing.assert_allclose(slopes, approx_fprime(x, plain), atol=1e-5)


@quick
@given(seeds)
def test_the_descent_finds_the_bounded_least_squares_solution(seed):
    rng = np.random.default_rng(seed)
    A, b, low, high = rng.normal(size=(30, 8)), 5 * rng.normal(size=30), -np.ones(8), np.ones(8)
    calls = []

    def loss(x):
        calls.append(x)
        return ((A @ x - b) ** 2).sum() / 2, A.T @ (A @ x - b)

    x = lower(loss, 2 * rng.normal(size=8), low, high, 25)
    assert len(calls) <= 28 and np.abs(calls).max() <= 1
    assert loss(x)[0] < lsq_linear(A, b, (low, high)).cost + 0.02


def test_bending_all_positive_variables_alike_is_cheap():
    logs, rng = np.array([4.0, 3, -5, 4, 0]), np.random.default_rng(0)
    prior, plain = Prior(logs, 2), Prior(0 * logs, 2)
    x = prior.centre()
    x[20:30] = np.tile(logs, 2)
    assert prior(x)[0] < 2 and plain(x)[0] > 20
    x += rng.normal(size=len(x))
    np.testing.assert_allclose(prior(x)[1], approx_fprime(x, lambda x: prior(x)[0]), atol=1e-5)


def fitted(function, noise=0.0):
    """The fit, its median error relative to the truth, and its median error."""
    rng = np.random.default_rng(0)
    T, Q = rng.random((50, 2)), rng.uniform(0.05, 0.95, (200, 2))
    y = function(T) + noise * rng.normal(size=50)
    fit = Fit(T, y[:, None], np.array([0]), None, 0, np.zeros(2))
    errors = np.abs(fit.unbent(fit.predict(Q)[0])[0][:, 0] - function(Q))
    return fit, np.median(errors / np.abs(function(Q))), np.median(errors)


def test_values_over_twelve_decades_are_predicted_in_proportion():
    assert fitted(lambda T: 10 ** (8 * T[:, 0] + 4 * T[:, 1]))[1] < 0.1


def test_huge_outliers_do_not_flatten_the_rest():
    assert fitted(lambda T: np.where(T[:, 0] > 0.95, 1e150, 1 + T.sum(axis=1)))[2] < 0.1


def test_noise_is_measured_and_smoothed_away():
    fit, _, error = fitted(lambda T: 1 + T[:, 0] - T[:, 1] ** 2, noise=0.05)
    assert 0.03 < fit.noise[0] * fit.unbent(np.array([[0.5]]))[1][0, 0] < 0.07 and error < 0.02
    assert fitted(lambda T: 1 + T[:, 0] - T[:, 1] ** 2)[0].noise[0] < 1e-3


def volume(heights):
    return moocore.hypervolume(-heights, ref=np.zeros(heights.shape[1]))


@quick
@given(seeds, st.integers(1, 6))
def test_the_choice_is_greedy_in_the_exact_expected_hypervolume(seed, m):
    rng = np.random.default_rng(seed)
    front, draws = rng.uniform(0.2, 0.8, (4, m)), rng.uniform(0.2, 1, (8, 3, m))
    chances, rays = rng.uniform(0.2, 1, 8), draw_rays(rng, m, 20_000)
    ball = np.pi ** (m / 2) / special.gamma(m / 2 + 1) / 2**m
    assert ball * covered(front, rays) == pytest.approx(volume(front), rel=0.06)
    worlds, (rows, gains) = [front] * 3, choose(front, draws, chances, rays, 3)
    for row, gain in zip(rows, gains, strict=True):
        added = [[volume(np.vstack(pair)) for pair in zip(worlds, h, strict=True)] for h in draws]
        exact = chances * (np.mean(added, axis=1) - np.mean([volume(w) for w in worlds]))
        assert exact[row] > 0.85 * exact.max() and ball * gain == pytest.approx(exact[row], 0.15)
        worlds = [np.vstack(pair) for pair in zip(worlds, draws[row], strict=True)]
    assert len(rows) >= min(m - 1, 2)


@pytest.mark.parametrize("m", [2, 3])
def test_a_long_choice_is_that_of_measuring_every_point_on_every_ray(m):
    rng = np.random.default_rng(m)
    draws, rays = rng.uniform(0.1, 1, (60, 2, m)), draw_rays(rng, m, 1000)
    draws /= np.linalg.norm(draws, axis=2, keepdims=True)
    volumes, longest = (draws[..., None] * rays).min(axis=2) ** m, np.zeros((2, 1000))
    rows, gains = choose(np.empty((0, m)), draws, np.ones(60), rays, 40)
    assert len(rows) == 40
    for row, gain in zip(rows, gains, strict=True):
        each = np.maximum(volumes - longest, 0).mean(axis=(1, 2))
        assert row == each.argmax() and gain == pytest.approx(each[row])
        longest = np.maximum(longest, volumes[row])


def test_copies_hopeless_points_and_those_past_the_reference_are_not_chosen():
    draws = np.array([[0.9, 0.2], [0.9, 0.2], [0.4, 0.4], [-1, 5], [1, 1]])[:, None]
    rays = draw_rays(np.random.default_rng(0), 2, 64)
    rows, _ = choose(np.array([[0.5, 0.5]]), draws, np.array([1.0, 1, 1, 1, 0]), rays, 5)
    assert rows.tolist() == [0]


def test_wrong_shapes_are_refused():
    process, T, S, x, _ = example(0, (2,))
    one, rays = np.ones((1, 2)), np.ones((3, 4))
    for call in (
        lambda: process.predict(T, False),
        lambda: process.condition(x[1:]),
        lambda: process.condition(np.nan * x),
        lambda: (process.condition(x), process.predict(np.hstack([T, T]), False)),
        lambda: Process(T[1:], S, np.tile(INNER, (len(S), 1)), (2,)),
        lambda: Process(T, S, np.tile(INNER, (len(S), 1)), (2, 2, 2)),
        lambda: lower(process.loss, x, x[1:], x, 3),
        lambda: covered(one, rays),
        lambda: choose(one, one[None], np.ones(1), rays, 1),
        lambda: choose(one, one[None], np.ones(2), rays[:2], 1),
        lambda: student(x, np.array([len(x) + 1], np.intp), np.ones((1, 4)), 4),
    ):
        with pytest.raises(ValueError):
            call()
