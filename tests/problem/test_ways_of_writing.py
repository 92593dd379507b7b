"""Each way of writing a problem gives the clean form's result, or a refusal with the remedy."""

import dataclasses
import functools
import itertools
import warnings
from decimal import Decimal
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import Bounds, NonlinearConstraint
from two_bowls import BOX, NO_MODELS, Spy, assert_identical, bowls, bowls_jacobian, solve

import moocore
from moocore import Problem

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

INF = np.inf
LOWER, UPPER = [-1.0, 0.25, -3.0], [2.0, 3.0, 0.75]
PAIRS = list(zip(LOWER, UPPER, strict=True))
NAMES = ("width", "depth", "mass")
NAMED = dict(zip(NAMES, PAIRS, strict=True))
TABLE = pd.DataFrame({"lower": LOWER, "upper": UPPER}, index=NAMES)
START = dict(zip(NAMES, [0.5, 1.5, -2.0], strict=True))


def cases(argument, table):
    return pytest.mark.parametrize(argument, table.values(), ids=table.keys())


def backwards(mapping):
    return dict(reversed(mapping.items()))


def ineq(fun, **more):
    return {"constraints": {"type": "ineq", "fun": fun, **more}}


def after(calls, first, later):
    """Changes its form once the shapes are known, and so meets the compiled loop."""
    count = itertools.count()
    return lambda x: first(x) if next(count) < calls else later(x)


def with_key(key, part):
    return {"fun": lambda x: {"F": bowls(x), key: part(x)}}


# Comparisons

COMPARISONS = {
    "numpy": lambda x: x[0] >= 0.5,
    "python": lambda x: float(x[0]) >= 0.5,
    "array": lambda x: x >= 0.5,
    "beside a float": lambda x: [x[1], x[0] >= 0.5],
    "python's beside a float": lambda x: (x[1], bool(x[0] >= 0.5)),
    "arrays in a list": lambda x: [x[1:], x[:1] >= 0.5],
    "generator": lambda x: (v >= 0.5 for v in x),
    "series": lambda x: pd.Series({"a": x[1], "b": x[0] >= 0.5}),
    "masked": lambda x: np.ma.array(x >= 0.5, mask=[True, False]),
}
PLACES = {
    "ineq": (ineq, "a - b in place of a >= b"),
    "eq": (lambda g: ineq(g, type="eq"), "a - b in place of a >= b or a == b"),
    "G": (lambda g: with_key("G", g), "b - a in place of a >= b"),
    "H": (lambda g: with_key("H", g), "a - b in place of a == b"),
    "class": (lambda g: {"constraints": NonlinearConstraint(g, 0, INF)}, "a - b in place of"),
}


@cases("comparison", COMPARISONS)
@cases(("place", "remedy"), PLACES)
def test_a_comparison_is_refused_with_the_margin(comparison, place, remedy):
    with pytest.raises(ValueError, match=f"True or False.*{remedy}"):
        solve(**place(comparison), options={"on_error": "skip"})


@cases(
    "arguments",
    {
        "later": ineq(after(3, lambda x: [x[0], x[1]], lambda x: [x[0], x[1] > 0])),
        "batch": ineq(lambda X: X[:, 0] >= 0.5) | {"vectorized": True},
        "rows": ineq(lambda X: [[x[0], x[1] > 0] for x in X]) | {"vectorized": True},
        "frame": with_key("G", lambda X: pd.DataFrame({"a": X[:, 0], "b": X[:, 1] > 0}))
        | {"vectorized": True},
        "paired": {
            "fun": lambda x: ({"F": bowls(x), "G": x[0] > 0}, bowls_jacobian(x)),
            "jac": True,
        },
        "workers": ineq(lambda x: x[0] >= 0.5) | {"workers": 2},
    },
)
def test_a_comparison_is_refused_on_every_path(arguments):
    with pytest.raises(ValueError, match="True or False"):
        solve(**arguments)


@pytest.mark.parametrize(
    ("lower", "upper"), [(1, 1), (0.5, INF), (-INF, 0), (-INF, INF), ([0, 1], [INF, 1])]
)
def test_limits_that_tell_true_from_false_take_bools(lower, upper):
    def run(kind):
        limit = NonlinearConstraint(lambda x: [x[1], kind(x[0] >= 0.5)], lower, upper)
        return solve(constraints=limit, max_evals=200, options=NO_MODELS)

    assert_identical(run(bool), run(float))


def test_objectives_and_slopes_may_be_bools():
    def run(kind):
        return solve(
            lambda x: [x @ x, kind(x[0] < 0.5)],
            **ineq(lambda x: max(x[1], 0) - 0.1, jac=lambda x: [0, kind(x[1] > 0)]),
            max_evals=200,
            options=NO_MODELS,
        )

    assert_identical(run(bool), run(float))


# Masked values


def hidden(x):
    """Data that would dominate the front if it were uncovered."""
    bad = np.broadcast_to(x[..., :1] < 0.3, x.shape)
    return np.ma.array(np.where(bad, -9.0, bowls(x)), mask=bad)


def holed(x):
    return hidden(x).filled(np.nan)


def failing(failure, usual=bowls):
    return lambda x: failure if x[0] < 0.3 else usual(x)


@cases(
    "fun",
    {
        "array": hidden,
        "scalars in a list": lambda x: list(hidden(x)),
        "arrays in a list": lambda x: [hidden(x)[:1], hidden(x)[1:]],
        "mapping": lambda x: {"F": hidden(x)},
        "integers": failing(np.ma.array([-9, -9], mask=True)),
        "lone": failing(np.ma.masked),
        "lone in a mapping": lambda x: {"F": failing(np.ma.masked)(x)},
        "0-d NaN": failing(np.array(np.nan)),
        "pandas": failing([pd.NA, pd.NA]),
    },
)
@pytest.mark.parametrize("x0", [[0.0, 0.0], [1.0, 1.0]], ids=["first", "later"])
def test_masked_entries_are_failures(fun, x0):
    result = solve(fun, x0)
    assert result.nfail and result.F.min() >= 0
    assert_identical(result, solve(holed, x0))


def with_g(x):
    return {"F": bowls(x), "G": [x[0] - 0.8, x[1] - 0.9]}


def paired(x):
    return bowls(x), bowls_jacobian(x)


def hidden_slopes(x):
    return np.ma.array(bowls_jacobian(x) + 9 * np.eye(2), mask=np.eye(2))


@cases(
    ("written", "clean", "shared"),
    {
        "batch": ({"fun": hidden}, {"fun": holed}, {"vectorized": True}),
        "rows": ({"fun": lambda X: list(hidden(X))}, {"fun": holed}, {"vectorized": True}),
        "workers": ({"fun": lambda x: np.ma.masked_greater(bowls(x), 5)},
                    {"fun": lambda x: np.where(bowls(x) > 5, np.nan, bowls(x))}, {"workers": 2}),
        "constraint": (ineq(hidden), ineq(holed), {}),
        "G": (with_key("G", lambda x: hidden(x) - 9), with_key("G", lambda x: holed(x) - 9), {}),
        "lone for G too": ({"fun": failing(np.ma.masked, with_g)},
                           {"fun": failing(np.nan, with_g)}, {}),
        "lone for a pair": ({"fun": failing(np.ma.masked, paired)},
                            {"fun": failing(np.nan, paired)}, {"jac": True}),
        "complex": ({"fun": failing([np.ma.masked] * 2)}, {"fun": failing(np.nan)}, {"jac": "cs"}),
        "jacobian": ({"jac": hidden_slopes},
                     {"jac": lambda x: hidden_slopes(x).filled(np.nan)}, {}),
    },
)  # fmt: skip
def test_masks_count_on_every_path(written, clean, shared):
    assert_identical(solve(**written, **shared), solve(**clean, **shared))


def test_the_journal_holds_no_hidden_data(tmp_path):
    solve(hidden, journal=tmp_path / "run")
    F = moocore.read_journal(tmp_path / "run")["F"]
    assert np.isnan(F).any() and np.nanmin(F) >= 0


def test_check_jacobian_reads_the_same_forms():
    moocore.check_jacobian(failing(np.ma.masked, paired), [[0, 0], [1, 1]], jac=True)
    with pytest.raises(ValueError, match="in mass"):
        moocore.check_jacobian(bowls, bounds=NAMED, jac=lambda x: bowls_jacobian(x) * [1, 1, 2])


# Other returned values


@cases(
    "form",
    {
        "prediction beside a float": lambda f: [f[:1], f[1]],
        "2-d prediction": lambda f: (f[0], f[1:, None]),
        "series beside a 0-d array": lambda f: [pd.Series(f[:1]), np.array(f[1])],
        "list beside a float": lambda f: {"F": [[f[0]], f[1]]},
        "column or list": lambda f: f[:, None] if f[0] > 1 else list(f),
        "generator": lambda f: (v for v in f),
        "dict values": lambda f: dict(enumerate(f)).values(),
        "exact numbers": lambda f: [Decimal(f[0]), Fraction(f[1])],
        "matrix": lambda f: f[None].view(np.matrix),
        "series": lambda f: pd.Series(f, ["b", "a"]),
        "frame": lambda f: pd.DataFrame([f]),
        "nothing masked": np.ma.array,
    },
)
def test_forms_of_values(form):
    assert_identical(solve(lambda x: form(bowls(x))), solve())


@cases(
    ("written", "clean"),
    {
        "constraint": (ineq(lambda x: [x[:1] - 0.2, x[1]]), ineq(lambda x: x - [0.2, 0])),
        "jacobian": ({"jac": lambda x: [2 * x[None], 2 * (x - 1)]}, {"jac": bowls_jacobian}),
        "rows": (
            {"fun": lambda X: [[f[:1], f[1]] for f in bowls(X)], "vectorized": True},
            {"vectorized": True},
        ),
        "complex": ({"fun": lambda x: [bowls(x)[:1], bowls(x)[1]], "jac": "cs"}, {"jac": "cs"}),
    },
)
def test_arrays_of_one_number_on_every_path(written, clean):
    assert_identical(solve(**written), solve(**clean))


@cases(
    ("arguments", "message"),
    {
        "set": ({"fun": lambda x: set(bowls(x))}, "a set has no order"),
        "None": ({"fun": lambda x: [x[0], None]}, "missing return"),
        "text": ({"fun": lambda x: [x[0], "1.5"]}, r"float\(\)"),
        "complex": ({"fun": lambda x: x + 0j}, "real part"),
        "complex among objects": ({"fun": lambda x: [Decimal(1), x[0] + 1j]}, "real numbers"),
        "vector beside a float": ({"fun": lambda x: [x, 1.0]}, "join them"),
        "columns of a batch": (
            {"fun": lambda X: [X[:, :1], X[:, 1]], "x0": np.eye(2), "vectorized": True},
            "join them",
        ),
    },
)
def test_values_that_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        solve(**arguments)


@cases(
    "problem",
    {
        "values": Problem(lambda x: pd.Series(bowls(x), ["b", "a"]), objective_names=["a", "b"]),
        "slopes": Problem(
            bowls,
            jac=lambda x: pd.DataFrame(bowls_jacobian(x), columns=["b", "a"]),
            variable_names=["a", "b"],
        ),
    },
)
def test_labels_that_contradict_the_names_are_refused(problem):
    with pytest.raises(ValueError, match=r"labelled \['b', 'a'\], but .* order is \['a', 'b'\]"):
        solve(problem)


# Constraints


def margin(x, a, b):
    return x[0] - a - b


@functools.wraps(margin)
def decorated(*arguments):
    return margin(*arguments)


@functools.wraps(margin)
def unpacking(x, both):
    return margin(x, *both)


@cases(
    "written",
    {
        "array": ineq(margin, args=np.array([0.25, 0.125])),
        "series": ineq(margin, args=pd.Series([0.25, 0.125])),
        "generator": ineq(margin, args=iter([0.25, 0.125])),
        "decorated": ineq(decorated, args=np.array([0.25, 0.125])),
        "empty": ineq(lambda x: margin(x, 0.25, 0.125), args=np.array([])),
        "None": ineq(lambda x: margin(x, 0.25, 0.125), args=None),
        "taken whole": ineq(lambda x, p: margin(x, *p), args=np.array([0.25, 0.125])),
        "one taken whole": ineq(lambda x, p: margin(x, p[0], 0.125), args=np.array([0.25])),
        "taken whole by a decorator": ineq(unpacking, args=np.array([0.25, 0.125])),
        "scalar": ineq(lambda x, a: margin(x, a, 0.125), args=np.array(0.25)),
        "None for a limit": {
            "constraints": NonlinearConstraint(lambda x: margin(x, 0.25, 0.125), 0, None)
        },
    },
)
def test_forms_of_constraints(written):
    assert_identical(solve(**written), solve(**ineq(margin, args=(0.25, 0.125))))


def test_args_that_fit_both_ways_stay_whole_with_a_warning():
    with pytest.warns(UserWarning, match=r"one argument.*tuple\(args\)"):
        result = solve(**ineq(lambda x, *p: margin(x, *p[0]), args=np.array([0.25, 0.125])))
    assert_identical(result, solve(**ineq(margin, args=(0.25, 0.125))))


def test_generators_in_a_problem_serve_a_second_run():
    problem = Problem(bowls, constraints=iter([ineq(lambda x: x[0] - 0.5)["constraints"]]))
    assert_identical(solve(problem), solve(problem))


# Bounds


@cases(
    "bounds",
    {
        "sides": (LOWER, UPPER),
        "arrays in a list": [np.array(LOWER), np.array(UPPER)],
        "tuples": [tuple(LOWER), tuple(UPPER)],
        "(2, n)": np.array([LOWER, UPPER]),
        "matrix": np.array([LOWER, UPPER]).view(np.matrix),
        "columns": (np.c_[LOWER], np.c_[UPPER]),
        "dict of sides": {"ub": UPPER, "lb": LOWER},
        "dict of positions": backwards(dict(enumerate(PAIRS))),
        "one-element arrays": [(np.array([low]), high) for low, high in PAIRS],
        "only one-element arrays": np.array(PAIRS)[..., None],
        "dicts": [{"max": high, "min": low} for low, high in PAIRS],
        "frame": pd.DataFrame(PAIRS),
        "exact numbers": [(Decimal(low), Fraction(high)) for low, high in PAIRS],
        "series of pairs": pd.Series(NAMED),
        "frame with lb and ub": TABLE.set_axis(["lb", "ub"], axis=1),
        "attributes": SimpleNamespace(lb=TABLE.lower, ub=TABLE.upper.add_suffix(" max")),
    },
)
def test_forms_of_bounds(bounds):
    assert_identical(solve(bounds=bounds), solve(bounds=PAIRS))


@cases(
    ("bounds", "pairs"),
    {
        "one pair": ((0.25, 2), [(0.25, 2)] * 3),
        "one pair in a list": ([(0.25, None)], [(0.25, INF)] * 3),
        "one array": (np.array([0.25, 2]), [(0.25, 2)] * 3),
        "scalar side": ((0.25, UPPER), [(0.25, high) for high in UPPER]),
        "scalar side of two": ((0.25, [2, 3]), [(0.25, 2), (0.25, 3)]),
        "open side": ((LOWER, None), [(low, INF) for low in LOWER]),
        "None in Bounds": (Bounds([None, 0.25], [2, None]), [(-INF, 2), (0.25, INF)]),
        "None for a side of Bounds": (Bounds(0.25, None), [(0.25, INF)] * 2),
    },
)
def test_short_forms_of_bounds(bounds, pairs):
    x0 = [0.5] * len(pairs)
    assert_identical(solve(x0=x0, bounds=bounds), solve(x0=x0, bounds=pairs))


@pytest.mark.parametrize(
    "bounds",
    [
        ([-2, -2], [2, 2]),
        [(-2, -2), (2, 2)],
        np.array([[0, 0], [1, 5]]),
        ([0, 1], [5, 6]),
        ([0, 0], [None, None]),
    ],
    ids=str,
)
def test_two_pairs_that_look_like_sides_warn_at_the_callers_line(bounds):
    with pytest.warns(UserWarning, match="If you mean all lower and then all upper") as caught:
        result = moocore.minimize(bowls, bounds=bounds, n_points=8, seed=0)
    assert [warning.filename for warning in caught] == [__file__]
    assert_identical(result, solve(bounds=Bounds(*zip(*bounds, strict=True))))


def test_the_warning_spells_out_the_other_reading():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        solve(bounds=([-2, -2], [2, 2]))
    assert f"write {BOX}" in str(caught[0].message)


@pytest.mark.parametrize(
    "bounds",
    [[(0, 1), (2, 3)], [[0, 1], [2, 3]], ((0, 1), (2, 3)), ([0, 1], [0, 1]), [(0, 0), (1, 5)]],
    ids=str,
)
def test_ordinary_pairs_do_not_warn(bounds):
    solve(bounds=bounds)


# Names


@cases(
    "bounds",
    {
        "dict": NAMED,
        "dict of dicts": TABLE.to_dict("index"),
        "dict of sides": TABLE.to_dict(),
        "two dicts": (TABLE.lower.to_dict(), backwards(TABLE.upper.to_dict())),
        "two series": (TABLE.lower, TABLE.upper[::-1]),
        "frame": TABLE,
        "frame, upper first": TABLE[["upper", "lower"]].set_axis(["Max", "Min"], axis=1),
        "frame with more columns": TABLE.rename_axis("name").reset_index().assign(unit="m"),
        "frame on its side": TABLE.T,
        "frame of a dict": pd.DataFrame(NAMED),
    },
)
def test_names_flow_from_bounds_to_the_result(bounds):
    assert_identical(
        solve(bounds=bounds), solve(Problem(bowls, variable_names=NAMES), bounds=PAIRS)
    )


IN_ORDER = Problem(bowls, variable_names=NAMES)


@cases(
    ("fun", "x0", "bounds"),
    {
        "dict": (bowls, backwards(START), NAMED),
        "dict gives the names": (bowls, START, PAIRS),
        "series": (bowls, pd.Series(backwards(START)), TABLE),
        "series and variable_names": (IN_ORDER, pd.Series(backwards(START)), PAIRS),
        "series with other labels": (IN_ORDER, pd.Series(START).add_prefix("my "), PAIRS),
        "frame with more columns": (bowls, pd.DataFrame([backwards(START)]).assign(a="a"), NAMED),
        "list of dicts": (bowls, [backwards(START)], NAMED),
        "result": (bowls, SimpleNamespace(X=[[-2, 1.5, 0.5]], variable_names=NAMES[::-1]), NAMED),
        "generator": (bowls, iter(START.values()), NAMED),
        "one-element arrays": (bowls, [np.array([0.5]), 1.5, -2], NAMED),
        "bounds backwards": (IN_ORDER, START, backwards(NAMED)),
        "lb and ub backwards": (IN_ORDER, START, TABLE.set_axis(["lb", "ub"], axis=1)[::-1]),
        "bounds replaced": (Problem(bowls, bounds=NAMED), START, backwards(NAMED)),
    },
)
def test_names_decide_the_order(fun, x0, bounds):
    spy = Spy()
    fun = dataclasses.replace(fun, fun=spy) if isinstance(fun, Problem) else spy
    assert_identical(solve(fun, x0, bounds=bounds), solve(IN_ORDER, [0.5, 1.5, -2], bounds=PAIRS))
    np.testing.assert_allclose(spy.points[0], [0.5, 1.5, -2])


def test_a_series_as_x0_renames_nothing():
    assert solve(x0=pd.Series(START), bounds=PAIRS).variable_names == ("x1", "x2", "x3")


@pytest.mark.parametrize("form", [dict, pd.Series])
def test_maximize_by_name(form):
    problem = Problem(lambda x: bowls(x) * [1, -1], objective_names=["cost", "gain"])
    assert_identical(
        solve(problem, maximize=form({"gain": True, "cost": False})),
        solve(problem, maximize=[False, True]),
    )


@cases(
    ("arguments", "message"),
    {
        "set": ({"bounds": set(PAIRS)}, "no order"),
        "set as x0": ({"x0": {0, 1}}, "no order"),
        "set of names": ({"fun": Problem(bowls, variable_names={"a", "b"})}, "no order"),
        "masked bounds": ({"bounds": np.ma.masked_less(PAIRS, -2)}, r"bounds\[2\].*masked"),
        "masked side": ({"bounds": (np.ma.masked_less(LOWER, -2), 9)}, r"bounds\[2\].*masked"),
        "masked x0": ({"x0": np.ma.masked_less([0, 1], 1)}, "nothing masked"),
        "masked limit": (
            {"constraints": NonlinearConstraint(bowls, np.ma.masked_less([0, 1], 1), 9)},
            "masked",
        ),
        "empty cell": ({"bounds": TABLE.where(TABLE > -2)}, "empty; use -inf or inf"),
        "crossed as pairs": ({"bounds": ([0, -1], [1, 5])}, r"crossed.*write \[\(0.0, 1.0\)"),
        "pair and scalar": ({"bounds": [(0, 1), None]}, r"use Bounds\(lower, upper\)"),
        "triples": ({"bounds": [(0, 1, 0.1), (0, 2, 0.1)]}, r"use Bounds\(lower, upper\)"),
        "unequal sides": ({"bounds": (LOWER, [5] * 4)}, "3 lower bounds but 4 upper"),
        "pair without a count": ({"bounds": (0, 1)}, "unless x0 gives the number"),
        "keys of either kind": ({"bounds": {"low": (0, 1), "high": (2, 3)}}, "or the two sides"),
        "square frame": ({"bounds": pd.DataFrame({"a": (0, 1), "b": (2, 3)})}, "cannot tell where"),
        "misspelt name": (
            {"bounds": NAMED, "x0": {"width": 0, "depth": 1, "mas": 0}},
            r"x0 goes by name, but lacks \['mass'\] and has the unknown \['mas'\]",
        ),
        "series with other names": ({"bounds": NAMED, "x0": pd.Series(START)[1:]}, "lacks"),
        "other variable_names": ({"fun": IN_ORDER, "bounds": {"a": (0, 1)}}, "bounds goes by name"),
        "repeated name": ({"bounds": TABLE.set_axis(["a", "a", "b"])}, "a name is repeated"),
        "one name": ({"bounds": {"a": (0, 1)}, "x0": [0, 0]}, "1 variables but x0 has 2"),
        "vector by name": ({"x0": {"a": [0, 1], "b": [0, 1]}}, "one number for each name"),
        "maximize without names": ({"maximize": {"a": True}}, "objective_names"),
    },
)
def test_arguments_that_are_refused(arguments, message):
    fun = Spy()
    with pytest.raises((TypeError, ValueError), match=message):
        solve(**{"fun": fun} | arguments)
    assert not fun.points
