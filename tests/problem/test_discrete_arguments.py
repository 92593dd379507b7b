"""The ways of writing `integrality` and `choices`, and what mistakes in them are told."""

import pickle

import numpy as np
import pandas as pd
import pytest
from lattices import Watched, bowls, bowls_jacobian, every_point, front_of, solve

import moocore
from moocore._methods import CONVERGING

NAMED = {"a": (0, 3), "b": (0.5, 2.5)}
WHOLE = front_of(bowls(every_point(range(4), [1, 2]))).tolist()


@pytest.mark.parametrize(
    "integrality",
    [
        True,
        1,
        [True],
        [1, 1],
        np.ones(2),
        {"a": True, "b": True},
        {0: True, -1: True},
        pd.Series({"b": True, "a": True}),
    ],
    ids=repr,
)
def test_ways_of_marking_integers(integrality):
    assert solve(bowls, bounds=NAMED, integrality=integrality).F.tolist() == WHOLE


def test_labels_and_not_positions_decide():
    X = solve(bowls, bounds=NAMED, integrality=pd.Series({"b": True, "a": False}), n_points=9).X
    assert np.isin(X[:, 1], [1, 2]).all() and (X[:, 0] % 1).any()


@pytest.mark.parametrize(
    "arguments",
    [
        {"choices": {0: range(4), 1: [2, 1, 2]}},
        {"choices": {"a": {0, 1, 2, 3}, "b": np.array([1, 2])}},
        {"choices": {"b": (1, 2, 7), "a": pd.Series([3, 2, 1, 0])}, "bounds": NAMED},
        {"choices": {-1: [1, 2]}, "integrality": True, "bounds": [(0, 3), (None, None)]},
    ],
    ids=str,
)
def test_ways_of_giving_choices(arguments):
    assert solve(bowls, **arguments).F.tolist() == WHOLE


def test_choices_alone_name_the_variables_and_override_integrality():
    result = solve(bowls, choices={"d": [0.25, 1.5], "e": [0.1]}, integrality=True)
    assert result.variable_names == ("d", "e") and result.X.tolist() == [[0.25, 0.1], [1.5, 0.1]]


def test_a_problem_keeps_them_through_a_pickle_and_a_second_run():
    problem = moocore.Problem(
        bowls, bounds=NAMED, integrality=iter([1, 0]), choices={"b": iter([1, 2])}, vectorized=True
    )
    assert moocore.minimize(problem).F.tolist() == WHOLE
    assert moocore.minimize(pickle.loads(pickle.dumps(problem))).F.tolist() == WHOLE


def test_arguments_beside_a_problem_can_free_its_variables():
    problem = moocore.Problem(bowls, bounds=NAMED, integrality=[1, 0], choices={"b": [1, 2]})
    X = solve(problem, integrality=False, choices={}, method="mosqp", n_points=9).X
    assert (X % 1).any(axis=0).all()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"integrality": [True] * 3}, r"integrality has shape \(3,\) for 2 variables"),
        ({"integrality": [0, 2]}, "integrality cannot be"),
        ({"integrality": ["a"]}, "integrality cannot be"),
        ({"integrality": [1, None]}, "integrality cannot be"),
        ({"integrality": [[1], [0, 1]]}, "integrality cannot be"),
        ({"integrality": {"c": True}}, r"integrality has the key 'c'.*one of \['a', 'b'\]"),
        ({"integrality": True, "bounds": [(0, 3), (0.2, 0.8)]}, r"bounds\[1\].*holds no integer"),
        ({"choices": {"a": []}}, r"choices\['a'\].*one or more numbers"),
        ({"choices": {"a": [[1, 2], [3, 4]]}}, "flat list"),
        ({"choices": {0: [1, np.nan]}}, r"choices\[0\] holds NaN"),
        ({"choices": {0: [1, np.inf]}}, "only finite numbers"),
        ({"choices": {0: ["steel", "oak"]}}, "look them up in fun"),
        ({"choices": {0: 3}}, "must list numbers"),
        ({"choices": {"c": [1]}}, "choices has the key 'c'"),
        ({"choices": {2: [1]}}, "an index below 2"),
        ({"choices": {"a": [1]}, "bounds": [(0, 1)] * 2}, "name the variables in bounds"),
        ({"choices": {0: [1], "a": [2]}}, "for the same variable"),
        ({"choices": {"b": [7, 8]}}, r"none of choices\['b'\] is within its bounds"),
        ({"choices": {1: [1, 2]}, "bounds": None}, "give bounds or x0"),
        ({"integrality": True, "bounds": [(0, 1)] * 2001}, "at most 2,000 free variables"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_mistakes_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        solve(bowls, **{"bounds": NAMED} | arguments)


def test_choices_must_be_a_dict():
    with pytest.raises(TypeError, match="choices must be a dict"):
        solve(bowls, bounds=NAMED, choices=[[1, 2], [3]])


@pytest.mark.parametrize("method", [name for name in CONVERGING if name != "auto"])
def test_the_published_methods_point_to_the_default(method):
    with pytest.raises(ValueError, match="use the default method 'auto'"):
        solve(bowls, bounds=NAMED, integrality=[1, 0], method=method)


@pytest.mark.parametrize("method", ["auto", "surrogate"])
def test_a_start_off_the_grid_is_moved_onto_it(method):
    fun, legal = Watched(bowls), {"integrality": [1, 0, 0], "choices": {1: [0.1, 0.7, 9]}}
    solve(fun, [-0.3, 0.5, 1.25], bounds=[(-9, 9)] * 3, method=method, max_evals=9, **legal)
    np.testing.assert_allclose(fun.X[0], [0, 0.7, 1.25], rtol=1e-15)
    assert not np.signbit(fun.X[0, 0])


def test_a_jacobian_is_checked_at_legal_points_and_in_continuous_variables():
    fun = Watched(bowls)

    def check(wrong):
        def jac(X):
            return bowls_jacobian(X) * np.where(np.arange(2) == wrong, 3, 1)

        arguments = {"bounds": NAMED, "integrality": [1, 0], "vectorized": True}
        moocore.check_jacobian(moocore.Problem(fun, jac=jac, **arguments))

    check(wrong=0)
    with pytest.raises(ValueError, match="b"):
        check(wrong=1)
    assert not (fun.X[:, 0] % 1).any()
