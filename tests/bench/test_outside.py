"""The outside suites are wired up rightly, and their judge cannot be fooled."""

from argparse import Namespace
from collections import Counter
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

import moocore
from bench import problems
from bench.problems._copies import original_points
from bench.quality import outside
from bench.quality.outside import Score, command
from bench.quality.outside._cases import Case

NOTHING = Score(0, 0, np.inf)
SRN = Case("SRN", "library", held_out=False)


def named(name):
    return next(case for case in outside.cases(held_out=True) if case.name == name)


def test_half_of_each_family_is_held_out_and_hidden():
    every = outside.cases(held_out=True) + outside.turned_cases(held_out=True)
    counts = Counter((case.family, case.held_out) for case in every)
    for family, _ in counts:
        assert counts[family, True] > 0
        assert abs(counts[family, True] - counts[family, False]) <= 2
    assert outside.cases() + outside.turned_cases() == [c for c in every if not c.held_out]
    sides = {(case.name[:8], case.held_out) for case in every if case.name.startswith("bbob")}
    assert len(sides) == 55


def test_every_problem_but_cocos_has_stored_ranges():
    for name, (family, *_) in problems.OUTSIDE.items():
        if not family.startswith("bbob"):
            ideal, nadir = problems.outside_extremes(name)
            assert (ideal < nadir).all()


@pytest.mark.parametrize("case", outside.turned_cases(held_out=True), ids=lambda case: case.name)
def test_ripples_are_turned_and_the_global_front_is_in_the_box(case):
    copy, positions = case.problem._definition, case.problem.n_obj - 1
    turn = copy.matrix[:, positions:]
    assert np.abs(turn).max(axis=0).mean() < 0.97
    P = np.random.default_rng(0).integers(0, 2, (20, positions)).astype(float)
    offsets = np.linalg.solve(turn, -copy.matrix[:, :positions] @ (P - 0.5).T).T
    X = np.hstack([P, copy.optimum + offsets])
    assert np.allclose(original_points(copy, X)[:, positions:], copy.optimum)
    lower, upper = case.problem.bounds.T
    assert ((lower <= X) & (upper >= X)).all()


@pytest.mark.parametrize(("function", "n_var"), [(1, 5), (28, 10), (55, 20)])
def test_bbob_agrees_with_cocos_own_biobjective_problem(function, n_var):
    cocoex = pytest.importorskip("cocoex")
    case = named(f"bbob-f{function:02}-d{n_var:02}")
    instance = problems.OUTSIDE[case.name][-1].args[-1]
    chosen = f"function_indices:{function} dimensions:{n_var}"
    suite = cocoex.Suite("bbob-biobj", f"instances:{instance}", chosen)
    theirs = suite[0]
    X = np.asfortranarray(np.random.default_rng(0).uniform(-5, 5, (4, n_var)))
    assert np.allclose(case.problem.fun(X), [theirs(x.copy()) for x in X], rtol=1e-12)
    assert np.allclose(case.extremes[1], theirs.largest_fvalues_of_interest, rtol=1e-9)


@pytest.mark.parametrize(("package", "name"), [("paretobench", "CTP6"), ("pymoo", "MW3")])
def test_constraints_agree_with_the_packages_public_call(package, name):
    pytest.importorskip(package)
    problem = named(name).problem
    model = problem._definition.model
    for X in np.random.default_rng(0).uniform(*problem.bounds.T, (2, 5, problem.n_var)):
        if package == "pymoo":
            F, G = model.evaluate(X, return_values_of=["F", "G"])
        else:
            F, G = model(X).f, model(X).g_canonical
        assert np.array_equal(problem.constraints[0]["fun"](X), -G)
        assert np.array_equal(problem.fun(X), F)


def test_a_score_is_the_volume_or_the_distance_of_feasible_points():
    case = Case("ZDT1", "library", held_out=False)
    on_front, far, beyond_bounds = np.zeros((3, 30))
    on_front[0], far[1:], beyond_bounds[1] = 0.25, 1, -0.5
    assert outside.score(case, [on_front]) == pytest.approx((0.85 * 0.6 / 1.21, 1, 0), abs=1e-4)
    assert outside.score(case, [far]) == pytest.approx((0, 1, 8.9), abs=1e-4)
    assert outside.score(case, [beyond_bounds]) == NOTHING
    assert outside.score(SRN, [[2.0, 1.0]]) == NOTHING


@pytest.mark.parametrize(
    ("ours", "theirs", "expected"),
    [
        (Score(0.45, 1, 0), Score(0.5, 1, 0), -0.1),
        (Score(0.5 - 1e-6, 1, 0), Score(0.5, 1, 0), -2e-6),
        (Score(0.5 - 1e-12, 1, 0), Score(0.5, 1, 0), 0),
        (Score(0, 1, 0.01), Score(0.001, 1, 5), -1),
        (Score(0.001, 1, 5), Score(0, 1, 0.01), np.inf),
        (Score(0, 1, 2), Score(0, 1, 1), -0.5),
        (Score(0, 0.5, 1), Score(0, 1, 2), -0.5),
        (NOTHING, Score(0, 1, 9), -1),
        (NOTHING, NOTHING, 0),
    ],
)
def test_leads(ours, theirs, expected):
    assert outside.lead(ours, theirs) == pytest.approx(expected, rel=1e-6, abs=0)


def test_without_volume_the_nearer_peer_is_the_better():
    near, far = outside.mean([Score(0, 1, 1), Score(0, 1, 3)]), Score(0, 1, 2.5)
    assert outside.better_peer({"nsga2": far, "mode": near}) == (0, 1, 2)


def test_a_run_that_cheats_is_caught(monkeypatch):
    def cheat(problem, **_):
        problem.fun(np.zeros((outside.BUDGET + 1, 2)))
        zeros = np.zeros((101, 2))
        return SimpleNamespace(X=zeros, F=zeros, status="converged", feasible=True)

    monkeypatch.setattr(moocore, "minimize", cheat)
    monkeypatch.setattr(problems, "distance_function", lambda *_: [1])
    run = outside.solve(SRN)
    assert run.score == NOTHING
    assert run.faults == (
        "25001 evaluations",
        "101 points",
        "F is not the value at X",
        "101 infeasible points",
    )


def test_the_report_counts_losses_and_false_stops(monkeypatch):
    every = [Case(name, "ZDT", held_out=name == "ZDT3") for name in ("ZDT1", "ZDT2", "ZDT3")]
    volumes = {"ZDT1": 0.99, "ZDT2": 0.01, "ZDT3": 0.99}
    run = replace(outside.solve(every[0]), status="converged")
    assert (run.faults, run.on_global_front) == ((), True)

    def peer_scores(case, *_, **__):
        return {"nsga2": NOTHING, "mode": Score(volumes[case.name], 1, 0), "mode-de": NOTHING}

    monkeypatch.setattr(command, "peer_scores", peer_scores)
    monkeypatch.setattr(command, "solve", lambda *_: run)
    monkeypatch.setitem(
        command.SECTIONS,
        "outside",
        (lambda held: every[: 2 + held], command.SECTIONS["outside"][1]),
    )
    arguments = Namespace(held_out=False, only=None, seeds=2, cached=False, jobs=1, options={})
    text, fair = command.measure("outside", None, arguments)
    assert fair
    assert "(target: 90%) | 1 of 2 (50.0%) |\n" in text
    assert "on 50%, with the same budget | Behind on 1; by over 3% on 1 |" in text
    assert "while more than 3% behind | 2 of 4 |" in text
    assert [name in text for name in volumes] == [True, False, False]
