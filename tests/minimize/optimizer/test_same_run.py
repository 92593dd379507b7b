"""An `Optimizer` makes exactly the run that `minimize` makes."""

import dataclasses
import inspect

import numpy as np
import pytest
from asking import SMALL, expected, finish, finish_restarting, finish_shuffled, optimizer
from scipy import sparse
from scipy.optimize import LinearConstraint, NonlinearConstraint
from two_bowls import FEW, NO_MODELS, Spy, assert_identical, bowls, bowls_jacobian, every_method

import moocore
from moocore._methods import CONVERGING, NAMES, find_method

DEAR = "surrogate", "auto"  # these may fit models each round, which is slow to replay
VARIANTS = [(name, None) for name in NAMES] + [("auto", NO_MODELS)]
VARIANTS += [
    (name, {"variant": "paper", "max_iter": 3}) for name in NAMES if find_method(name).printed
]


def paired(X):
    return bowls(X), bowls_jacobian(X)


def mapping(X):
    return {"F": bowls(X), "G": 0.3 - X[..., :1], "H": X[..., 0] - X[..., 1]}


def paired_mapping(X):
    slopes = np.tile([[[-1.0, 0.0]]], (len(X), 1, 1))
    return {"F": bowls(X), "G": 0.3 - X[:, :1]}, {"F": bowls_jacobian(X), "G": slopes}


def holed(X, failure=np.nan):
    return np.where(X[:, :1] > 0.6, failure, bowls(X))


def disc(x):
    return (x * x).sum(axis=-1)


def assert_same_every_way(tmp_path, fun=bowls, x0=None, **arguments):
    arguments = {"vectorized": True} | arguments
    wanted = expected(fun, x0, **arguments)
    assert_identical(finish_shuffled(optimizer(x0, **arguments), fun), wanted)
    journal = tmp_path / "run.journal"
    result = finish_restarting(lambda: optimizer(x0, journal=journal, **arguments), fun)
    assert_identical(result, wanted)
    return wanted


@pytest.mark.parametrize(("method", "options"), VARIANTS, ids=str)
def test_every_method_to_the_end_of_a_budget(method, options, tmp_path):
    budget = 20 if method in DEAR and options is None else 70
    assert_same_every_way(tmp_path, method=method, options=options, max_evals=budget)


@pytest.mark.parametrize(
    ("method", "options"),
    [v for v in VARIANTS if v[0] in CONVERGING and v[1] != NO_MODELS],
    ids=str,
)
def test_every_method_to_its_own_end(method, options):
    if method == "omffm":
        options = (options or {}) | {"max_steps": 3, "max_escapes": 1}
    arguments = {"method": method, "options": options, "max_evals": None}
    wanted = expected(**arguments)
    assert wanted.status in ("converged", "stalled")
    assert_identical(finish_shuffled(optimizer(**arguments)), wanted)


@every_method
def test_the_points_asked_for_are_those_that_minimize_evaluates(method):
    arguments = {"method": method, "max_evals": FEW if method == "surrogate" else 300}
    called, asked = Spy(), Spy()
    expected(called, **arguments)
    finish(optimizer(**arguments), asked)
    np.testing.assert_array_equal(asked.X, called.X)


def test_the_default_method_restarted_to_its_own_end(tmp_path):
    assert assert_same_every_way(tmp_path, max_evals=None).success


def test_the_default_method_hands_over_from_models_to_descents(tmp_path):
    arguments = {"n_points": 10, "max_evals": 400}
    wanted = expected(called := Spy(), **arguments)
    expected(models := Spy(), method="surrogate", n_points=10, max_evals=20)
    np.testing.assert_array_equal(called.X[:20], models.X)
    assert wanted.converged.any()  # which only descents can show
    assert_identical(finish_shuffled(optimizer(**arguments)), wanted)
    rng = np.random.default_rng(0)
    for _ in range(wanted.nfev + 1):
        with optimizer(journal=tmp_path / "run.journal", **arguments) as asker:
            if len(X := rng.permutation(asker.ask())) == 0:
                break
            asker.tell(X, bowls(X))
    assert_identical(asker.result(), wanted)


FORMS = {
    "pair": (paired, {"jac": True}),
    "mapping": (mapping, {}),
    "pair of mappings": (paired_mapping, {"jac": True}),
    "lists": (lambda X: bowls(X).tolist(), {}),
    "one objective": (disc, {}),
    "float32": (lambda X: bowls(X).astype(np.float32), {}),
    "NaN": (holed, {}),
    "inf": (lambda X: holed(X, np.inf), {"jac": "3-point"}),
    "masked": (lambda X: np.ma.masked_invalid(holed(X)), {}),
    "nothing works": (lambda X: np.full((len(X), 2), np.nan), {}),
    "bare NaN": (lambda X: np.nan, {}),
    "jac": (bowls, {"jac": bowls_jacobian}),
    "senses": (lambda X: bowls(X) * [1, -1], {"maximize": [0, 1], "objective_limits": [1, None]}),
    "linear": (bowls, {"constraints": LinearConstraint([[1, 1]], 0.5, 1.5)}),
    "callable": (holed, {"constraints": NonlinearConstraint(disc, 0.1, 1)}),
    "callable, pair": (paired, {"jac": True, "constraints": NonlinearConstraint(disc, 0.1, 1)}),
    "own scheme": (bowls, {"constraints": NonlinearConstraint(disc, 0.1, 1, jac="cs")}),
    "pointwise": (
        bowls,
        {"vectorized": False, "constraints": {"type": "ineq", "fun": lambda x: 1 - x @ x}},
    ),
    "starts": (bowls, {"x0": [[0.0, -0.0], [0.0, 0.0], [1, 1], [1, 1]], "tol": 1e-3}),
    "by name": (bowls, {"bounds": {"a": (-2, 2), "b": (-1, 2)}, "x0": {"b": 1, "a": 0}}),
    "all fixed": (bowls, {"bounds": [(1, 1), (0, 0)]}),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_problem(form, tmp_path):
    fun, arguments = FORMS[form]
    arguments = {"method": "mosqp", "max_evals": 80} | arguments
    if form != "nothing works":
        assert_same_every_way(tmp_path, fun, **arguments)
    else:  # a journal keeps no shapes until something works
        result = finish_shuffled(optimizer(**arguments | {"max_evals": None}), fun)
        assert_identical(result, expected(fun, **arguments | {"max_evals": None}))


CHAIN = sparse.csr_array(np.eye(79, 80) - np.eye(79, 80, 1))
LARGE = {"bounds": [(-2, 2)] * 80, "jac": True, "max_evals": 40, "n_points": 3}


def chained(X, extra=0):
    values = {"F": bowls(X), "G": X[:, :-1] - X[:, 1:] - 0.1}
    return values, {"F": bowls_jacobian(X), "G": [CHAIN] * (len(X) + extra)}


def test_large_sparse_jacobians_that_come_with_the_values(tmp_path):
    assert_same_every_way(tmp_path, chained, **LARGE)
    assert b"packed" in (tmp_path / "run.journal").read_bytes()


def test_sparse_jacobians_are_counted():
    asker = optimizer(**LARGE)
    with pytest.raises(ValueError, match="2 Jacobians for 1 points"):
        finish(asker, lambda X: chained(X, extra=1))
    assert_identical(finish(asker, chained), expected(chained, **LARGE))


@pytest.mark.parametrize("stacked", [False, True], ids=["list", "three axes"])
def test_sparse_jacobians_may_be_told_beside_repetitions(stacked):
    def fun(X):
        values, slopes = chained(X)
        if stacked:
            try:
                slopes["G"] = sparse.coo_array(np.array([G.toarray() for G in slopes["G"]]))
            except (TypeError, ValueError):
                pytest.skip("this SciPy has no sparse arrays of three axes")
        return values, slopes

    asker = optimizer(**LARGE)
    while len(X := asker.ask()):
        X = np.vstack([X, X[-1:]])
        asker.tell(X, fun(X))
    assert_identical(asker.result(), expected(chained, **LARGE))


def test_a_problem_supplies_all_but_its_function():
    problem = moocore.problems.get("BNH")
    settings = {"n_points": 6, "seed": 0, "max_evals": 200}
    unrunnable = moocore.Problem(
        **{f.name: getattr(problem, f.name) for f in dataclasses.fields(moocore.Problem)}
        | {"fun": None}
    )
    for given in problem, unrunnable:
        result = finish_shuffled(moocore.Optimizer(given, **settings), problem.fun)
        assert_identical(result, moocore.minimize(problem, **settings))


def test_data_frames_go_by_name():
    pandas = pytest.importorskip("pandas")
    names = {"variable_names": ["a", "b"], "objective_names": ["cost", "mass"]}
    problem = moocore.Problem(bowls, **names)
    with optimizer(problem, method="mosqp") as asker:
        while len(X := asker.ask()):
            table = pandas.DataFrame(np.c_[X, bowls(X)], columns=["a", "b", "cost", "mass"])
            with pytest.raises(ValueError, match="the problem's order"):
                asker.tell(X, table[["mass", "cost"]])
            asker.tell(table[["mass", "b", "a"]], table[["cost", "mass"]])
    assert_identical(asker.result(), expected(problem, method="mosqp"))


def test_an_earlier_result_as_the_start():
    first = expected(method="mosqp")
    result = finish(optimizer(first, method="ndsd"))
    assert_identical(result, expected(bowls, first, method="ndsd"))


def test_a_noisy_model_gives_a_repeated_point_other_values():
    def noisy():
        rng = np.random.default_rng(0)
        return lambda X: bowls(X) + 1e-4 * rng.random((len(X), 2))

    arguments = {"x0": [[1, 1], [1, 1]], "method": "mosqp", "max_evals": 300}
    assert_identical(finish(optimizer(**arguments), noisy()), expected(noisy(), **arguments))


def test_draws_from_the_seed_do_not_change_the_run():
    rng = np.random.default_rng(5)
    asker = optimizer(seed=rng, max_evals=None)
    assert rng.random() == np.random.default_rng(5).random()
    result = finish(asker, lambda X: bowls(X) + 0 * rng.random())
    assert_identical(result, expected(seed=5, max_evals=None))


def test_a_vectorised_constraint_is_called_as_minimize_calls_it():
    def sized(X):
        return disc(X) + 1e-13 * len(X)  # as a matrix product may round

    arguments = {"constraints": NonlinearConstraint(sized, 0.3, 1), "vectorized": True}
    arguments |= {"method": "mosqp", "max_evals": 200}
    assert_identical(finish_shuffled(optimizer(**arguments)), expected(**arguments))


def test_every_keyword_of_minimize_is_taken_alike_or_refused_with_a_remedy():
    taken = inspect.signature(moocore.Optimizer).parameters
    for name, parameter in inspect.signature(moocore.minimize).parameters.items():
        if name in taken:
            assert taken[name].default == parameter.default
        else:
            with pytest.raises(TypeError, match=f"takes no {name}; "):
                moocore.Optimizer(**SMALL, **{name: 1})


def test_a_constraint_that_raises_is_skipped_as_minimize_skips_it(tmp_path):
    def fragile(x):
        if int(x[0] * 2**40) % 5 == 0:
            raise ArithmeticError
        return disc(x)

    arguments = {"constraints": NonlinearConstraint(fragile, 0, 1), "vectorized": False}
    options = NO_MODELS | {"on_error": "skip"}
    wanted = assert_same_every_way(
        tmp_path, jac="3-point", options=options, max_evals=150, **arguments
    )
    assert wanted.nfail > 10
