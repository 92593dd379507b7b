"""The pytest-benchmark cases. They time whichever moocore the interpreter imports."""

import itertools
from functools import partial

import numpy as np
import pytest

import moocore

from ._inputs import make_points

SHAPES = ("cloud", "front")
SIZES = (200, 2_000, 20_000, 200_000)
OBJECTIVES = (2, 3, 5, 10)
VOLUME_SIZES = {2: SIZES, 3: SIZES, 5: (200, 2_000, 10_000), 10: (20, 35, 50)}
CONTRIBUTION_SIZES = {2: (100, 10_000), 3: (100, 10_000), 5: (100,)}


def cases(sizes, shapes=SHAPES):
    rows = [(shape, n, m) for m in sizes for shape, n in itertools.product(shapes, sizes[m])]
    return pytest.mark.parametrize(("shape", "n", "m"), rows)


every_size = dict.fromkeys(OBJECTIVES, SIZES)


def measure(benchmark, call, *, once=False, factor=1):
    """Time `call`, and record a weighted sum of its answer, by which the libraries are compared."""
    answer = factor * np.ravel(benchmark.pedantic(call) if once else benchmark(call))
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


@cases(CONTRIBUTION_SIZES, ["front"])
def test_hv_contributions(benchmark, shape, n, m):
    F = make_points(shape, n, m)
    measure(benchmark, partial(moocore.hv_contributions, F, ref=np.full(m, 1.1)))


@cases({5: (100,), 10: (100, 1_000)}, ["front"])
def test_hv_approx(benchmark, shape, n, m):
    F = make_points(shape, n, m)
    measure(benchmark, partial(moocore.hv_approx, F, ref=np.full(m, 1.1), nsamples=10_000))


@cases(dict.fromkeys((2, 3, 10), (100, 2_000)), ["front"])
@pytest.mark.parametrize("name", ["igd", "igd_plus", "epsilon_additive", "epsilon_mult"])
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
