"""The pytest-benchmark cases. They time whichever moocore the interpreter imports."""

import itertools
from functools import partial

import numpy as np
import pytest

import moocore

from ._inputs import make_degenerate, make_points, make_runs

SHAPES = ("cloud", "front")
SIZES = (200, 2_000, 20_000, 200_000)
OBJECTIVES = (2, 3, 5, 10)
VOLUME_SIZES = {
    2: SIZES,
    3: SIZES,
    4: (200, 2_000, 20_000),
    5: (200, 2_000, 10_000),
    10: (20, 35, 50),
}
CONTRIBUTION_SIZES = {2: (100, 10_000), 3: (100, 10_000), 5: (100,)}
DEGENERATE = ("curve", "constant", "almost constant", "repeated", "cliff", "crossed cliffs", "tied")
RUNS = ("10 runs", "100 runs")
SMALL_TO_LARGE = (20, 2_000, 200_000)


def cases(sizes, shapes=SHAPES):
    rows = [(shape, n, m) for m in sizes for shape, n in itertools.product(shapes, sizes[m])]
    return pytest.mark.parametrize(("shape", "n", "m"), rows)


every_size = dict.fromkeys(OBJECTIVES, SIZES)


def measure(benchmark, call, *, once=False, factor=1, digest=np.asarray):
    """Time `call`, and record a weighted sum of its answer, by which the libraries are compared."""
    answer = factor * np.ravel(digest(benchmark.pedantic(call) if once else benchmark(call)))
    weights = np.linspace(1, 2, len(answer))
    benchmark.extra_info["answer"] = float(np.where(np.isinf(answer), 1, answer) @ weights)


@cases(every_size)
def test_ranking(benchmark, shape, n, m):
    F = make_points(shape, n, m)
    measure(benchmark, partial(moocore.pareto_rank, F), once=n * m >= 10**6)


@cases(every_size)
def test_filtering(benchmark, shape, n, m):
    F = make_points(shape, n, m)
    measure(benchmark, partial(moocore.is_nondominated, F), once=n * m >= 10**6)


@cases(VOLUME_SIZES)
def test_hypervolume(benchmark, shape, n, m):
    call = partial(moocore.hypervolume, make_points(shape, n, m), ref=np.full(m, 1.1))
    measure(benchmark, call, once=m > 3 and n == max(VOLUME_SIZES[m]))


@cases({4: (30, 200, 600, 2_000, 10_000)}, DEGENERATE)
def test_degenerate_hypervolume(benchmark, shape, n, m):
    measure(benchmark, partial(moocore.hypervolume, make_degenerate(shape, n), ref=np.full(m, 1.1)))


@cases({2: (20, 2_000), 3: (20, 2_000)}, ["front"])
def test_RelativeHypervolume(benchmark, shape, n, m):
    F, front = 1.05 * make_points(shape, n, m), make_points(shape, 100, m, seed=1)
    measure(benchmark, lambda: moocore.RelativeHypervolume(1.1, front)(F))


@cases(CONTRIBUTION_SIZES, ["front"])
def test_hv_contributions(benchmark, shape, n, m):
    F = make_points(shape, n, m)
    measure(benchmark, partial(moocore.hv_contributions, F, ref=np.full(m, 1.1)))


@cases({5: (100,), 10: (100, 1_000)}, ["front", "inverted front"])
def test_hv_approx(benchmark, shape, n, m):
    F = make_points(shape, n, m) if shape == "front" else 1 - make_points("front", n, m)
    measure(benchmark, partial(moocore.hv_approx, F, ref=np.full(m, 1.1), nsamples=10_000))


@cases(dict.fromkeys((2, 3, 10), (100, 2_000)), ["front"])
@pytest.mark.parametrize(
    "name", ["igd", "igd_plus", "epsilon_additive", "epsilon_mult", "avg_hausdorff_dist"]
)
def test_distance(benchmark, name, shape, n, m):
    F, front = 1.05 * make_points(shape, n, m), make_points(shape, 1_000, m, seed=1)
    measure(benchmark, partial(getattr(moocore, name), F, ref=front))


@cases(every_size, ["front"])
@pytest.mark.parametrize("library", ["moocore", "pymoo", "pygmo"])
def test_crowding(benchmark, library, shape, n, m):
    if library == "pymoo":
        metrics = pytest.importorskip("pymoo.operators.survival.rank_and_crowding.metrics")
        function = metrics.calc_crowding_distance
    else:
        function = getattr(pytest.importorskip(library), "crowding_distance", None)
    if function is None:
        pytest.skip("the PyPI moocore has no crowding distance")
    factor = m if library == "pymoo" else 1  # pymoo gives the mean over objectives, not the sum
    measure(benchmark, partial(function, make_points(shape, n, m)), factor=factor)


@cases({2: SMALL_TO_LARGE, 3: SMALL_TO_LARGE, 10: (20, 2_000)})
@pytest.mark.parametrize("name", ["any_dominated", "normalise"])
def test_one_set(benchmark, name, shape, n, m):
    measure(benchmark, partial(getattr(moocore, name), make_points(shape, n, m)))


@cases({2: SMALL_TO_LARGE, 3: SMALL_TO_LARGE, 10: (20, 2_000)}, ["simplex", "convex-sphere"])
def test_generate_ndset(benchmark, shape, n, m):
    measure(benchmark, partial(moocore.generate_ndset, n, m, shape, seed=0))


@cases({2: (200, 20_000), 3: (200, 20_000)}, RUNS)
@pytest.mark.parametrize(
    "name", ["is_nondominated_within_sets", "filter_dominated_within_sets", "apply_within_sets"]
)
def test_within_sets(benchmark, name, shape, n, m):
    data = make_runs(shape, n, m)
    arguments = {
        "is_nondominated_within_sets": (data[:, :-1], data[:, -1]),
        "filter_dominated_within_sets": (data,),
        "apply_within_sets": (data[:, :-1], data[:, -1], np.negative),
    }
    measure(benchmark, partial(getattr(moocore, name), *arguments[name]))


# In three objectives, the peer's vorob_t needs over 24 GB for 100 runs of 2,000 points in all.
@pytest.mark.parametrize(
    ("shape", "n", "m"),
    [
        *itertools.product(RUNS, (200, 20_000), [2]),
        *itertools.product(["10 runs", "30 runs"], (200, 2_000), [3]),
    ],
)
@pytest.mark.parametrize("name", ["eaf", "eaf, median", "vorob_t", "vorob_dev"])
def test_attainment(benchmark, name, shape, n, m):
    data = make_runs(shape, n, m)
    function, options, digest = {
        "eaf": (moocore.eaf, {}, partial(np.sum, axis=0)),
        "eaf, median": (moocore.eaf, {"percentiles": [50]}, partial(np.sum, axis=0)),
        "vorob_t": (moocore.vorob_t, {"ref": 1.1}, lambda found: found["ve"].sum(axis=0)),
        "vorob_dev": (moocore.vorob_dev, {"ref": 1.1}, np.asarray),
    }[name]
    measure(benchmark, partial(function, data[:, :-1], data[:, -1], **options), digest=digest)


@cases({2: (200, 5_000)}, RUNS)
@pytest.mark.parametrize("name", ["eafdiff", "eafdiff, rectangles", "largest_eafdiff"])
def test_differences(benchmark, name, shape, n, m):
    x, y, z = (make_runs(shape, n, m, k) * [1 + k / 20, 1 - k / 20, 1] for k in range(3))
    if name == "largest_eafdiff":
        measure(benchmark, partial(moocore.largest_eafdiff, [x, y, z], 1.1), digest=np.hstack)
    else:
        measure(benchmark, partial(moocore.eafdiff, x, y, rectangles=name != "eafdiff"))


@cases({2: SMALL_TO_LARGE})
def test_r2_exact(benchmark, shape, n, m):
    measure(benchmark, partial(moocore.r2_exact, make_points(shape, n, m), ref=np.zeros(m)))


@cases({2: (20, 2_000)}, RUNS)
@pytest.mark.parametrize("name", ["whv_rect", "total_whv_rect"])
def test_rectangles(benchmark, name, shape, n, m):
    x, y = (make_runs(shape, 200, m, seed) for seed in range(2))
    F, rectangles = 0.95 * make_points("front", n, m, 2), moocore.eafdiff(x, y, rectangles=True)
    measure(benchmark, partial(getattr(moocore, name), F, rectangles, ref=np.full(m, 1.1)))


@cases({2: (1, 20, 500)}, ["uniform", "exponential", "point"])
def test_whv_hype(benchmark, shape, n, m):
    F, mu = make_points("front", n, m), {"exponential": 0.2, "point": [0.7, 0.7]}.get(shape)
    measure(benchmark, partial(moocore.whv_hype, F, ref=1.1, ideal=0, seed=0, dist=shape, mu=mu))
