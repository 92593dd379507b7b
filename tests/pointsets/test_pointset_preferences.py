"""R2 and weighted hypervolumes, against quadrature, cells of a grid and closed forms."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy import inf, nan
from pointset_oracles import make, quick
from scipy.stats import norm

import moocore
from moocore._kernels.pointsets.twister import Twister

seeds = st.integers(0, 2**32)


@quick
@given(seeds, st.integers(1, 30))
def test_r2_is_the_mean_over_weights(seed, n):
    F = np.random.default_rng(seed).integers(9, size=(n, 2)) / 4
    w = (np.arange(4000)[:, None] + 0.5) / 4000
    expected = np.maximum(w * F[:, 0], (1 - w) * F[:, 1]).min(axis=1).mean()
    assert moocore.r2_exact(F + np.array([1, -2]), [1, -2]) == pytest.approx(expected, abs=1e-6)
    assert moocore.r2_exact(F * [1, -1], 0, maximise=[0, 1]) == pytest.approx(expected, abs=1e-6)


def test_r2_without_usable_points_is_infinite():
    assert moocore.r2_exact([], 0) == moocore.r2_exact([(inf, 1)], 0) == inf
    with pytest.warns(RuntimeWarning, match="give an ideal ref"):
        assert moocore.r2_exact([(-1, 1), (1, 1)], 0) == 0.75


@quick
@given(seeds, st.integers(0, 20), st.integers(0, 8))
def test_rectangles_weigh_the_cells_that_are_dominated(seed, n, count):
    rng, ref = np.random.default_rng(seed), np.array([7, 9])
    F = rng.integers(10, size=(n, 2)).astype(float)
    corners = rng.choice([-inf, *range(10), inf], (count, 2, 2))
    rectangles = np.column_stack([corners.reshape(count, 4), rng.integers(-2, 4, count)])
    cells = np.array(list(itertools.product(range(7), range(9))))
    cells = cells[(F[:, None] <= cells).all(axis=2).any(axis=0)]
    inside = (corners.min(axis=1)[:, None] <= cells) & (cells < corners.max(axis=1)[:, None])
    expected = rectangles[:, 4] @ inside.all(axis=2).sum(axis=1)
    assert moocore.whv_rect(F, rectangles, ref=ref) == expected

    turned = F * [-1, 1], rectangles * [-1, 1, -1, 1, 1]
    total = moocore.total_whv_rect(*turned, ref=[-7, 9], ideal=[-1, 1], maximise=[True, False])
    assert total == pytest.approx(len(cells) + 0.1 * 48 * expected)
    area = abs(np.prod(ref - F.min(axis=0, initial=99)))
    total = moocore.total_whv_rect(F, rectangles, ref=ref, scalefactor=1)
    assert total == len(cells) + area * expected


def test_even_samples_estimate_the_hypervolume():
    F = make("cloud", 50, 2) * [1, 100]
    estimate = moocore.whv_hype(F, ref=[1, 100], ideal=0, seed=0)
    assert estimate == pytest.approx(moocore.hypervolume(F, [1, 100]), rel=0.01)
    assert estimate == moocore.whv_hype(-F, ref=[-1, -100], ideal=0, seed=0, maximise=True)
    assert estimate != moocore.whv_hype(F, ref=[1, 100], ideal=0, seed=np.random.default_rng(0))
    assert moocore.whv_hype([], ref=1, ideal=0) == 0


@pytest.mark.parametrize("sign", [1, -1])
def test_weighted_samples_follow_their_distributions(sign):
    box = {"ref": sign * np.array([3, 5]), "ideal": sign, "seed": 1, "maximise": sign < 0}
    point = [sign * np.array([1.2, 2.2])]  # a tenth and three tenths of the way
    edges = (np.exp(-0.1 / 0.2) * 0.7 + np.exp(-0.3 / 0.2) * 0.9) / 2
    found = moocore.whv_hype(point, dist="exponential", mu=0.2, **box)
    assert found == pytest.approx(8 * edges, rel=0.02)
    found = moocore.whv_hype(point, dist="point", mu=sign * np.array([2, 1.4]), **box)
    assert found == pytest.approx(8 * norm.sf(0.2 / 0.25), rel=0.02)


@pytest.mark.parametrize("seed", [0, 42, 2**32 - 1])
def test_the_samples_are_those_of_numpys_twister(seed):
    twister = Twister(seed)
    drawn = np.vstack([twister.pairs(count) for count in (1, 0, 155, 700)])
    assert (drawn == np.random.RandomState(seed).random_sample((856, 2))).all()
    bits = np.random.MT19937()
    np.random.RandomState(bits).seed(seed)
    ours, theirs = (
        np.random.Generator(each).standard_normal(9000) for each in (Twister(seed), bits)
    )
    assert (ours == theirs).all()


ONE = [(1, 1)]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: moocore.r2_exact([(1, 1, 1)], 0), "takes 2 objectives"),
        (lambda: moocore.r2_exact(ONE, [0, 0, 0]), "ref has shape"),
        (lambda: moocore.whv_rect(ONE, [(0, 0, 1, 1)], ref=2), "rectangles has 4 columns"),
        (lambda: moocore.whv_rect(ONE, [(0, 0, 1, nan, 1)], ref=2), "rectangles has NaN in row 0"),
        (lambda: moocore.total_whv_rect(ONE, [], ref=2, scalefactor=0), "scalefactor must"),
        (lambda: moocore.whv_hype(ONE, ref=0, ideal=2), "ideal must be better"),
        (lambda: moocore.whv_hype(ONE, ref=inf, ideal=0), "both finite"),
        (lambda: moocore.whv_hype(ONE, ref=2, ideal=0, dist="normal"), "dist must be"),
        (lambda: moocore.whv_hype(ONE, ref=2, ideal=0, dist="point"), "needs mu"),
        (lambda: moocore.whv_hype(ONE, ref=2, ideal=0, dist="exponential", mu=0), "mu must be"),
        (lambda: moocore.whv_hype(ONE, ref=2, ideal=0, nsamples=0), "nsamples must be"),
    ],
)
def test_mistakes_are_explained(call, message):
    with pytest.raises(ValueError, match=message):
        call()
