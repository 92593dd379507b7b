import signal
import subprocess
import sys
import time

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy import inf
from numpy.testing import assert_allclose, assert_array_equal
from pointset_oracles import (
    SIMD_PATHS,
    brute_ranks,
    grid_volumes,
    make,
    quick,
    subset_volume,
    tied_sets,
)

import moocore
from moocore._kernels.pointsets.contributions import contributions
from moocore._kernels.pointsets.nearest import largest_shares
from moocore._kernels.pointsets.volume import hypervolume


def brute_contributions(F, ref, ignore_dominated):
    counted = brute_ranks(F) == 0 if ignore_dominated else np.ones(len(F), bool)
    lost = np.zeros(len(F))
    lost[counted] = grid_volumes(F[counted], ref)[1]
    return lost


def assert_matches_the_grid(F, ref):
    total = grid_volumes(F, ref)[0]
    for simd in SIMD_PATHS:
        assert hypervolume(F, ref, 1, simd) == pytest.approx(total, rel=1e-12)
    for ignore in (True, False):
        expected = brute_contributions(F, ref, ignore)
        for simd in SIMD_PATHS:
            assert_allclose(contributions(F, ref, ignore, 1, simd), expected, atol=1e-13)


@quick
@given(tied_sets(values=(-1.0, 0.0, 0.5, 1.0, 2.0, inf)))
def test_ties_duplicates_and_points_outside(F):
    assert_matches_the_grid(F, np.full(F.shape[1], 2.0))


@quick
@given(tied_sets(rows=12, columns=4), st.data(), st.booleans())
def test_infinite_points_and_references(F, data, ignore):
    ref = [data.draw(st.sampled_from([1.0, 3.0, inf])) for _ in F.T]
    assert moocore.hypervolume(F, ref) == pytest.approx(grid_volumes(F, ref)[0])
    lost = moocore.hv_contributions(F, ref, ignore_dominated=ignore)
    assert_allclose(lost, brute_contributions(F, ref, ignore), atol=1e-12)


@pytest.mark.parametrize("shape", ["cloud", "sphere", "curve", "chain"])
@pytest.mark.parametrize(("n", "m"), [(200, 2), (45, 3), (20, 4), (11, 5)])
def test_points_in_general_position(shape, n, m):
    assert_matches_the_grid(make(shape, n, m), np.linspace(0.95, 1.2, m))


@pytest.mark.parametrize(("n", "m"), [(300, 3), (400, 4), (150, 5), (120, 6), (100, 7), (40, 9)])
def test_large_fronts_with_many_ties(n, m):
    levels = 12 if m < 5 else 5 if m < 7 else 3
    F = np.random.default_rng(m).integers(levels, size=(40 * n, m))
    F = F[F.sum(axis=1) == m * (levels - 1) // 2][:n] / levels
    assert_matches_the_grid(F, np.ones(m))


@pytest.mark.parametrize("m", [6, 7, 8, 9, 13, 40, 300])
def test_few_points_in_many_objectives(m):
    F, ref = make("sphere", 12, m), np.ones(m)
    for simd in SIMD_PATHS:
        assert hypervolume(F, ref, 1, simd) == pytest.approx(subset_volume(F, ref), rel=1e-10)


@pytest.mark.parametrize(
    ("n", "m"), [(40_000, 3), (3000, 4), (900, 5), (450, 6), (150, 7), (120, 8), (40, 10)]
)
def test_threads_simd_and_the_order_of_objectives_do_not_matter(n, m):
    F, ref = make("sphere", n, m), np.full(m, 1.1)
    volume = hypervolume(F, ref, 1, False)
    assert hypervolume(F, ref, 3) == volume
    assert moocore.hypervolume(F[:, ::-1], ref) == pytest.approx(volume, rel=1e-11)
    assert moocore.hv_approx(F[:200], ref, nsamples=20_000) == pytest.approx(
        moocore.hypervolume(F[:200], ref), rel=0.01
    )


def test_four_objectives_beyond_sixteen_bit_places():
    F = make("sphere", 34_000, 3)
    raised = moocore.hypervolume(np.pad(F, [(0, 0), (0, 1)]), [1, 1, 1, 2])
    assert raised == pytest.approx(2 * moocore.hypervolume(F, 1), rel=1e-11)


@pytest.mark.parametrize("shape", ["line", "curve", "tied front", "grid", "cloud"])
@pytest.mark.parametrize("simd", SIMD_PATHS)
def test_many_boxes_agree_with_slices_of_three_objectives(shape, simd):
    F = make(shape, 1200, 4)
    F[:, 1] = np.floor(F[:, 1] * 200) / 200
    levels = np.unique(F[:, 1])
    slices = [moocore.hypervolume(F[F[:, 1] <= level][:, [0, 2, 3]], 2) for level in levels]
    expected = np.diff(levels, append=2) @ slices
    assert hypervolume(F, np.full(4, 2.0), 1, simd) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(("n", "m"), [(5000, 2), (5000, 3), (800, 4), (100, 6)])
def test_a_contribution_is_the_volume_lost(n, m):
    F, ref = make("sphere", n, m), np.full(m, 1.1)
    lost = contributions(F, ref, True, 1)
    assert_array_equal(contributions(F, ref, True, 2), lost)
    for i in (0, 1, lost.argmax()):
        rest = moocore.hypervolume(np.delete(F, i, axis=0), ref)
        assert lost[i] == pytest.approx(moocore.hypervolume(F, ref) - rest, abs=1e-12)


@pytest.mark.parametrize(
    ("points", "ref", "maximize", "volume"),
    [
        ([[2], [3]], 5, False, 3),
        ([(-1, -2, -3), (-3, -2, -1)], 0, False, 10),
        (np.array([(1, 2), (2, 1)]), 2.5, False, 1.25),
        ([(3, 2), (1, 1)], (0, 4), [True, False], 7),
        ([(1, 1), (0, 5), (3, 0)], 3, False, 4),
        ([], (1, 1), False, 0),
        (-1e200 * (1 + np.eye(6)), 0, False, inf),
    ],
)
def test_known_volumes(points, ref, maximize, volume):
    assert moocore.hypervolume(points, ref=ref, maximize=maximize) == volume
    assert moocore.Hypervolume(ref, maximise=maximize)(points) == volume
    assert moocore.hv_approx(points, ref=ref, maximize=maximize) == pytest.approx(volume, rel=1e-3)


def test_dominated_points_count_only_when_asked():
    F = [(1, 1), (2, 2)]
    assert moocore.hv_contributions(F, ref=3).tolist() == [4, 0]
    assert moocore.hv_contributions(F, ref=3, ignore_dominated=False).tolist() == [3, 0]
    assert moocore.hv_contributions([(1, 2), (1, 2), (2, 1)], ref=3).tolist() == [0, 0, 1]


def test_the_reference_can_be_given_later():
    indicator = moocore.Hypervolume(ref=None)
    with pytest.raises(ValueError, match="ref is None"):
        indicator([(1, 1)])
    indicator.ref = [3, 3]
    assert indicator([(1, 1)]) == 4


@pytest.mark.parametrize("method", ["Rphi-FWE+", "DZ2019-HW", "DZ2019-MC"])
@pytest.mark.parametrize("m", [2, 3, 6, 10])
def test_estimates_are_near_the_volume_in_any_units(method, m):
    units = 10.0 ** np.arange(m)
    F, ref = make("sphere", 30, m) * units, 1.1 * units
    estimate = moocore.hv_approx(F, ref=ref, nsamples=40_000, seed=1, method=method)
    assert estimate == pytest.approx(moocore.hypervolume(F, ref), rel=0.01)
    assert estimate == moocore.hv_approx(F, ref=ref, nsamples=40_000, seed=1, method=method)


@pytest.mark.parametrize("method", ["Rphi-FWE+", "DZ2019-HW", "DZ2019-MC"])
@pytest.mark.parametrize(("m", "copies"), [(6, 1), (6, 9), (12, 1)])
def test_estimates_find_a_front_that_fills_little_of_its_box(method, m, copies):
    F = np.tile(1 - np.eye(m), (copies, 1))
    if copies > 1:
        F += make("cloud", len(F), m) / 30
    estimate = moocore.hv_approx(F, 1.1, nsamples=20_000, seed=0, method=method)
    assert estimate == pytest.approx(moocore.hypervolume(F, 1.1), rel=0.01, abs=0)


@pytest.mark.parametrize("simd", SIMD_PATHS)
@pytest.mark.parametrize(("n", "m"), [(1, 2), (16, 3), (37, 6)])
def test_the_share_of_a_ray_is_that_of_its_farthest_point(n, m, simd):
    losses, inverse = -make("cloud", n, m), 1 / make("cloud", 50, m, seed=1)
    powers = (-losses * inverse[:, None]).min(axis=2) ** m
    shares = largest_shares(losses, inverse, 1, simd)
    assert shares == pytest.approx(powers.max(axis=1) / powers.sum(axis=1), rel=1e-13)
    assert (shares == largest_shares(losses, inverse, 1, False)).all()


def test_a_relative_hypervolume_is_the_share_that_is_missing():
    indicator = moocore.RelativeHypervolume(0, [(1, 3), (2, 2)], True)
    assert [indicator(F) for F in ([(1, 3), (2, 2)], [(2, 2)], [])] == pytest.approx([0, 0.2, 1])


def degenerate(shape, n):
    """Fronts in four objectives that send the kernel down each of its ways."""
    u, v, w = make("cloud", n, 3).T
    if shape == "curve":
        return np.column_stack([u, u / 2, u / 3, 1 - u])
    if shape == "cliff":
        return np.column_stack([u, 1 - u, v, w])
    if shape == "flat":
        return np.column_stack([make("sphere", n, 3), 0.5 + 1e-9 * u])
    if shape == "two cliffs":  # too long a front for layers
        return np.column_stack([u, 1 - u, v, 1 - v])
    far, near = np.column_stack([1 + u, 2 - u]) / 2, np.column_stack([u, 1 - u]) / 18
    F = np.hstack([far, near])  # and too many boxes as well
    return np.where((v < 0.5)[:, None], F, np.roll(F, 2, axis=1))


@pytest.mark.parametrize("shape", ["curve", "cliff", "flat", "two cliffs", "crossed cliffs"])
def test_degenerate_fronts_agree_with_slices_in_any_order_of_objectives(shape):
    F = degenerate(shape, 3200)
    F = F[F[:, 3].argsort()]
    slices = [moocore.hypervolume(F[: row + 1, :3].copy(), 1.1) for row in range(len(F))]
    expected, ref = np.diff(F[:, 3], append=1.1) @ slices, np.full(4, 1.1)
    for order in ([0, 1, 2, 3], [3, 0, 2, 1], [1, 3, 0, 2]):
        alone, together = (hypervolume(F[:, order].copy(), ref, threads) for threads in (1, 2))
        assert alone == together == pytest.approx(expected, rel=1e-12)


@quick
@given(st.integers(0, 2**32), st.integers(8, 120), st.sampled_from([3, 6, 12]))
def test_four_tied_objectives_agree_with_the_grid(seed, n, levels):
    F = make("cloud", n, 4, seed)
    F, ref = np.round(levels * F / F.sum(axis=1, keepdims=True)), np.arange(4.0) + levels - 1
    assert moocore.hypervolume(F, ref) == grid_volumes(F, ref)[0]


@pytest.mark.parametrize("m", range(1, 7))
def test_one_point_may_dominate_a_crowd(m):
    F = np.vstack([np.zeros(m), 1 + make("cloud", 99, m)])
    assert moocore.hypervolume(F, 2) == 2**m


@pytest.mark.parametrize("constant", [[0], [1, 4], [0, 1, 2, 3, 4]])
def test_constant_objectives_multiply_the_volume(constant):
    F, ref = make("sphere", 9, 5), np.arange(2.0, 7)
    F[:, constant] = 0.5
    assert moocore.hypervolume(F, ref) == pytest.approx(subset_volume(F, ref), rel=1e-12)


ENDLESS = """
import signal, numpy as np, moocore
signal.signal(signal.SIGINT, signal.default_int_handler)
F = np.random.default_rng(0).random({shape})
F /= np.linalg.norm(F, axis=1, keepdims=True)
try:
    print("started", flush=True)
    moocore.{function}(F, 2)
except KeyboardInterrupt:
    print("stopped", moocore.hypervolume([[1, 1]], 3))
"""


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
@pytest.mark.parametrize(
    ("function", "shape", "threads"),
    [
        ("hypervolume", (500, 25), "1"),
        ("hypervolume", (500, 25), "2"),
        ("hypervolume", (50_000, 7), "2"),
        ("hv_contributions", (500, 25), "2"),
    ],
)
def test_ctrl_c_stops_an_endless_volume(function, shape, threads, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", threads)
    command = [sys.executable, "-c", ENDLESS.format(function=function, shape=shape)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as child:
        try:
            child.stdout.readline()
            time.sleep(0.3)
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=30)[0] == "stopped 4.0\n"
        finally:
            child.kill()
