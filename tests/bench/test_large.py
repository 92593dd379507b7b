"""The large benchmark's models, peers and verdicts are right. Nothing here is timed."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import NonlinearConstraint

from bench.large import FAMILIES, HELD_OUT, HELD_OUT_FAMILIES, MODELS
from bench.large.__main__ import parse
from bench.large._judge import Verdict, evaluated, judge
from bench.large._peers import PEERS
from bench.large._race import OurRun, PeerRun, Race
from bench.large._report import growth_target, headline_row, memory_target, race_table, race_targets
from bench.large._scaling import SizedRun

BUILDERS = FAMILIES | HELD_OUT_FAMILIES
SIZES = {"car": 31, "truss": 3, "transport": 50, "logistic": 30, "grid": 300}
N_POINTS = 9


@pytest.fixture(scope="module", params=BUILDERS)
def family(request):
    return request.param


@pytest.fixture(scope="module")
def model(family):
    return BUILDERS[family](SIZES.get(family, 100))


def sweep(family, model):
    peer = PEERS[family]
    solutions = peer.sweep(peer.build(model.program), N_POINTS)
    return solutions, np.array([solution.state[: model.n_var] for solution in solutions])


def stacked(output):
    return np.concatenate([output["F"], output["G"]]) if isinstance(output, dict) else output


def test_the_peer_gives_a_full_feasible_front_of_the_model_that_we_are_given(family, model):
    solutions, X = sweep(family, model)
    F, feasible = evaluated(model, X)
    assert len(F) == N_POINTS
    assert feasible.all()
    assert all(solution.solved for solution in solutions)
    ranges = np.ptp(F, axis=0)
    assert_allclose(F / ranges, [solution.F / ranges for solution in solutions], atol=1e-5)
    steps = np.diff(F, axis=0) / ranges * [1, -1]
    assert steps.min() > 0
    assert steps.sum(axis=1).max() < 1


def test_derivatives_agree_with_differences(model):
    rng, keywords = np.random.default_rng(0), model.keywords
    x = keywords["x0"] + rng.uniform(0.01, 0.1, model.n_var)
    step = 1e-5 * rng.uniform(0.1, 1, model.n_var)
    curved = [c for c in keywords.get("constraints", ()) if isinstance(c, NonlinearConstraint)]
    for part in [keywords, *map(vars, curved)]:
        fun, jac, hess = part["fun"], part["jac"], part.get("hess")
        rise = (stacked(fun(x + step)) - stacked(fun(x - step))) / 2
        assert_allclose(stacked(jac(x)) @ step, rise, rtol=1e-5, atol=1e-11)
        if callable(hess):
            weights = rng.uniform(0.5, 1, len(rise))
            turn = weights @ (stacked(jac(x + step)) - stacked(jac(x - step))) / 2
            if isinstance(fun(x), dict):
                weights = {"F": weights[:2], "G": weights[2:]}
            assert_allclose(hess(x, weights) @ step, turn, atol=1e-5 * abs(turn).max())


def test_a_run_with_jacobians_only_is_given_no_hessian():
    arguments = FAMILIES["crane"](50).arguments(hessians=False)
    assert "hess" not in arguments
    assert not any(callable(getattr(c, "hess", None)) for c in arguments["constraints"])


def test_the_judge_counts_only_feasible_points():
    model = FAMILIES["dispatch"](50)
    _, X = sweep("dispatch", model)
    front, _ = evaluated(model, X)
    assert judge(model, X, front).share == pytest.approx(1)
    X[:3] *= 0.99  # cheaper and cleaner, but short of the demand
    verdict = judge(model, X, front)
    assert verdict.infeasible == 3
    assert verdict.share < 0.99
    assert verdict.shortfalls[0] > 0.01


def race(solver="IPOPT", exact=0.5, first_order=2.0, status="converged", share=0.999, infeasible=0):
    """By default it just meets every target."""
    verdict = Verdict(share, np.zeros(2), infeasible)
    runs = (OurRun(seconds, status, verdict) for seconds in (exact, first_order))
    return Race(f"{solver}-{exact}", 300, PeerRun(solver, 1.0, np.eye(2), 0), *runs)


@pytest.mark.parametrize(
    ("races", "missed"),
    [
        ([race(), race("HiGHS", 2), race("Clarabel", 2)], 0),
        ([race(exact=0.51)], 1),
        ([race(exact=0.01), race(exact=2.01)], 1),
        ([race(first_order=2.01)], 1),
        ([race("HiGHS", 0.01), race("Clarabel", 2.01)], 1),
        ([race(status="stalled")], 4),
        ([race(share=0.9989)], 4),
        ([race(infeasible=1)], 4),
    ],
)
def test_a_target_is_missed_just_beyond_its_limit(races, missed):
    assert sum(not target.met for target in race_targets(races)) == missed
    assert len(race_table(races).splitlines()) == 2 + len(races)


def test_the_headline_gives_our_speed_by_peer_and_the_losses():
    text = headline_row([race(exact=0.125), race(exact=2), race("HiGHS", 4, status="stalled")])
    assert "2 times IPOPT's (2), 0.25 times HiGHS's (1). With Jacobians only: 0.5 times" in text
    assert "Slower than IPOPT on 1, HiGHS on 1; a front unfinished or short on 1 |" in text


def test_growth_and_memory_count_only_if_the_runs_converge():
    small, large = SizedRun(1000, 1.0, "converged", 100), SizedRun(10_000, 15.0, "converged", 999)
    assert growth_target("car", small, large).met
    assert memory_target("car", large).met
    for change in {"seconds": 15.1, "megabytes": 1000}, {"status": "max_time"}:
        assert not growth_target("car", small, large._replace(**change)).met
        assert not memory_target("car", large._replace(**change)).met


def test_held_out_models_run_only_when_asked_for():
    assert parse([]).models == MODELS
    assert parse(["--held-out"]).models == HELD_OUT
    assert parse(["--all"]).models == MODELS | HELD_OUT
    assert [*parse(["car", "--max-size", "1500"]).models] == ["car-300", "car-1500"]
