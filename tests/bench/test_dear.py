"""The measure of dear evaluations: its problems, its judge, its records and its verdicts."""

import json
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

import moocore
from bench import MISSED, dear, problems, workloads
from bench.dear import _ours, _peers
from bench.dear.__main__ import main
from bench.dear._recorder import Recorder
from bench.dear._report import Row, budget_table, headline_row, target_table


def sample(case, count, seed=0):
    return np.random.default_rng(seed).uniform(*case.bounds.T, (count, case.n_var))


def test_a_third_of_the_problems_are_held_out():
    assert (len(dear.OPEN), len(dear.HELD_OUT)) == (14, 7)
    sizes = [dear.case(name).n_var for name in dear.OPEN + dear.HELD_OUT]
    assert (min(sizes), max(sizes)) == (2, 20)
    assert [dear.case(name).n_obj for name in dear.GP_PROBLEMS] == [2] * 8


@pytest.mark.parametrize("name", dear.OPEN + dear.HELD_OUT)
def test_stored_ranges_fit_the_problem(name):
    case = dear.case(name)
    ideal, nadir = case.corners
    assert (nadir > ideal).all()
    X = Recorder(case, np.asarray).points(np.random.default_rng(0).random((20, case.n_var)))
    assert (case.true_values(X) >= ideal).all()
    if case.model.front and name != "kinetics":  # whose sweep is slow
        front = case.model.front()
        np.testing.assert_allclose(case.corners, [front.min(0), front.max(0)], 1e-5, 1e-9)


def test_the_score_counts_only_feasible_points_in_the_box():
    case, library = dear.case("two-bar-kinked"), problems.problem("TwoBarTrussMax")
    good, overstressed, outside = [0.002, 0.004, 2], [0.000425, 0.00085, 2], [0.0055, 0.011, 2]
    for x in good, overstressed, outside:
        assert case.hypervolume(library.fun(x)) > 0
    volume, stress = (library.fun(good) - case.corners[0]) / np.ptp(case.corners, axis=0)
    area = (1.1 - volume) * (1.1 - stress) / 1.21
    assert case.score([good, overstressed, outside, [0, 0, 2]]) == pytest.approx(area)
    assert case.score([]) == 0


def test_portfolios_must_obey_the_linear_constraints_and_the_peers_are_repaired():
    case = dear.case("portfolio")
    even, lopsided = np.full(15, 1 / 15), np.r_[0.3, np.full(14, 0.05)]
    kept = [len(case.true_values(x)) for x in (even, 0.9 * even, 1.1 * even, lopsided)]
    assert kept == [1, 0, 0, 0]
    assert len(case.true_values(case.model.repair(sample(case, 50)))) == 50
    # The repair can reach every portfolio, those that leave assets out included.
    sparse = np.r_[np.full(5, 0.2), np.zeros(10)]
    np.testing.assert_allclose(case.model.repair(5 * sparse[None])[0], sparse, atol=1e-12)


def test_noise_follows_the_seed_and_never_reaches_the_judge():
    case = dear.case("noisy")
    x = sample(case, 1)[0]
    funs = [case.arguments(seed)["fun"] for seed in (0, 0, 1)]
    first, again, other = (np.array([fun(x) for _ in range(400)]) for fun in funs)
    assert (first == again).all()
    assert (first != other).all()
    errors = (first - case.true_values(x)) / np.ptp(case.corners, axis=0)
    np.testing.assert_allclose(np.sqrt((errors**2).mean(axis=0)), 0.01, rtol=0.15)
    assert (case.true_values(x) == case.model.values(x[None])[0]).all()


def test_the_quick_kinetics_are_the_workload_s():
    case, exact = dear.case("kinetics"), workloads.kinetics().data.exact
    X = np.vstack([10 ** np.random.default_rng(0).uniform(-3, 2, (4, 4)), [0.8, 0.2, 3, 0.02]])
    np.testing.assert_allclose(case.true_values(X), [exact(x) for x in X], rtol=1e-5)


def test_a_fingerprint_follows_the_formulas_and_the_noise_but_not_rounding():
    case = dear.case("four-bar")

    def fingerprint(factor=1.0, **changes):
        def values(X):
            return tuple(factor * part for part in case.model.values(X))

        return dear.Case(case.name, replace(case.model, values=values, **changes)).fingerprint

    assert fingerprint(1 + 1e-13) == case.fingerprint
    assert case.fingerprint not in (fingerprint(1.01), fingerprint(noisy=True))


def test_a_peer_sees_noise_and_is_credited_with_true_feasible_values_in_order():
    case = dear.case("welded-beam")
    recorder, X = Recorder(case, lambda F: F + 1), sample(case, 40)
    F, G = case.model.values(X)
    seen, margins = map(np.vstack, zip(*map(recorder.observe, np.split(X, 4)), strict=True))
    assert (seen == F + 1).all()
    assert (margins == -G).all()
    record, feasible = recorder.record(front_only=False), (G <= 0).all(axis=1)
    assert 0 < feasible.sum() < 40
    assert record["when"].tolist() == np.flatnonzero(feasible).tolist()
    assert (record["F"] == F[feasible]).all()
    front = recorder.record(front_only=True)["F"]
    assert len(front) < feasible.sum()
    assert case.hypervolume(front) == pytest.approx(case.score(X))


@pytest.fixture
def cache(tmp_path, monkeypatch):
    """Random search stands in for every peer on the four-bar truss, and no real one can run."""
    monkeypatch.setenv("MOOCORE_BENCH_CACHE", str(tmp_path))
    monkeypatch.setenv("MOOCORE_PEER_PYTHON", str(tmp_path / "absent"))
    case = dear.case("four-bar")
    for peer, seed in [(peer, s) for peer in ("reference", "tpe", "nsga2") for s in range(3)]:
        F, path = case.true_values(sample(case, 60, seed)), _peers.Job(peer, case.name, seed).path
        path.parent.mkdir(parents=True, exist_ok=True)
        np.savez(path, F=F, when=np.arange(60), last=F[:5], seconds=1.0)
    return tmp_path


def test_a_peer_s_score_is_the_median_of_what_it_had_within_the_budget(cache):
    case, seeds = dear.case("four-bar"), range(3)

    def expected(count):
        return sorted(case.score(sample(case, 60, seed)[:count]) for seed in seeds)[1]

    for budget in range(1, 20):
        assert dear.peer_score("tpe", "four-bar", budget, seeds) == expected(budget)
    assert dear.reference("four-bar", seeds) == expected(5)
    assert dear.reference("four-bar", seeds, everything=True) == expected(60)
    with pytest.raises(FileNotFoundError, match="MOOCORE_PEER_PYTHON"):
        dear.reference("four-bar")
    with pytest.raises(ValueError, match="100 evaluations, not 50"):
        dear.peer_score("gp", "rippled", 50)


def test_own_work_leaves_out_the_function_and_overspending_is_an_error(monkeypatch):
    case, clock = dear.case("four-bar"), [0.0]
    X = sample(case, 7)

    def slow(x):
        clock[0] += 100

    def minimize(fun, **_):
        for x in X:
            fun(x)
            clock[0] += 1
        return SimpleNamespace(X=X[:2])

    monkeypatch.setattr(case, "arguments", lambda seed: {"fun": slow})
    monkeypatch.setattr(moocore, "minimize", minimize)
    monkeypatch.setattr(_ours, "process_time", lambda: clock[0])
    run = _ours.solve(_ours.Solver(), "four-bar", 7, 0)
    assert (run.seconds, run.calls, run.score) == (7, 7, case.score(X[:2]))
    with pytest.raises(RuntimeError, match="7 calls on a budget of 6"):
        _ours.solve(_ours.Solver(), "four-bar", 6, 0)


def rows(budget, scores, seconds=1.0, names=dear.OPEN, **peers):
    peers = {"tpe": 0.5, "nsga2": 0.4} | peers
    return [
        Row(name, budget, score, peers, 0.8, 0.9, seconds, budget)
        for name, score in zip(names, scores, strict=False)
    ]


@pytest.mark.parametrize(
    ("measured", "met", "text"),
    [
        (rows(50, [0.6] * 8 + [0.4995, 0.45]), True, "9 of 10; 8 strictly above"),
        (rows(50, [0.6] * 8 + [0.4985, 0.45]), False, "8 of 10; 8 strictly above (miss)"),
        (rows(50, [0.6], nsga2=0.7), False, "0 of 1"),
        (rows(50, [0.0], tpe=0.0, nsga2=0.0), True, "1 tied at zero"),
        (rows(100, [0.9, 0.9, 0.8], gp=0.85), True, "2 of 3; 2 strictly above"),
        (rows(100, [0.9, 0.8, 0.8], gp=0.85), False, "1 of 3; 1 strictly above (miss)"),
        (rows(100, [0.9, 0.793, 0.791]), True, '2 of 3; 1 against "all"'),
        (rows(300, [0.9, 0.793, 0.791]), False, '2 of 3; 1 against "all" (miss)'),
        (rows(100, [0.8]) + rows(1000, [0.8], seconds=29), True, "2.90 times"),
        (rows(100, [0.8]) + rows(1000, [0.8], seconds=31), False, "3.10 times"),
        (
            rows(50, [0.6] * 9) + rows(50, [0.1], names=dear.HELD_OUT),
            True,
            "9 of 9; 9 strictly above | **0 of 1; 0 strictly above (miss)** | 9 of 10",
        ),
    ],
)
def test_verdicts(measured, met, text):
    report, verdict = target_table(measured, {}, False)
    assert verdict == met
    assert text in report


def test_losses_and_the_source_of_the_sampler_s_time_are_shown():
    assert budget_table(rows(50, [0.6, 0.4995, 0.45])).count("(loss)") == 1
    report, met = target_table([], {"rippled": (41, 1)}, True)
    assert met
    assert "timed in this run" in report
    report, met = target_table([], {"rippled": (39, 1)}, False)
    assert not met
    assert "stored times" in report


def test_the_headline_counts_a_loss_to_any_peer_at_100_evaluations():
    text = headline_row(rows(50, [0.1]) + rows(100, [0.9, 0.8, 0.6], gp=0.85))
    assert "equal or ahead on 1, and within 1% of NSGA-II's 25,000 on 2 |" in text
    assert "Dear (3)" in text and "Behind on 2; at worst 75%" in text


def test_a_run_is_made_in_parts_and_a_miss_has_its_own_exit_status(cache, capsys):
    path = cache / "runs.json"
    command = ["four-bar", "--budgets", "20", "--method", "mosqp", "--save", str(path)]
    main([*command, "--seeds", "1"])
    saved = json.loads(path.read_text())
    case = dear.case("four-bar")
    result = moocore.minimize(**case.arguments(0), method="mosqp", max_evals=20, seed=0)
    assert [run["score"] for run in saved["runs"]] == [case.score(result.X)]
    for score, status in (1.0, 0), (0.0, MISSED):
        saved["runs"][0]["score"] = score
        path.write_text(json.dumps(saved))
        assert main([*command, "--seeds", "1", "--load", str(path)]) == status
    main([*command, "--seeds", "2", "--load", str(path)])
    assert [run["score"] > 0 for run in json.loads(path.read_text())["runs"]] == [False, True]
    assert "(loss)" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("held-design", "add --held-out"),
        ("beam", "choose from two-bar"),
        ("--budgets 1001", "at most 1000"),
        ("--seeds 0", "at least 1"),
        ("--options 3", "JSON object"),
        ("four-bar --time-gp 1", "runs only on"),
        ("--save stale.json", "--load it too"),
        ("--load stale.json", "four-bar has changed"),
        ("--load stale.json --method mosqp", "the same --method"),
        ("--load other.json", "not written by --save"),
    ],
)
def test_bad_commands_are_explained(command, message, cache, monkeypatch, capsys):
    monkeypatch.chdir(cache)
    _ours.save(cache / "stale.json", _ours.Solver(), [_ours.Run("four-bar", 50, 0, "0", 1, 50, 1)])
    (cache / "other.json").write_text("[]")
    with pytest.raises(SystemExit, match="2"):
        main(command.split())
    assert message in capsys.readouterr().err
