"""What `tell` takes and refuses, and what `result` says meanwhile."""

import io

import numpy as np
import pytest
from asking import expected, finish, finish_shuffled, optimizer
from scipy.optimize import NonlinearConstraint
from two_bowls import assert_identical, bowls, bowls_jacobian

import moocore

MOSQP = {"method": "mosqp"}


def constrained(X):
    return {"F": bowls(X), "G": 0.3 - X[:, :1]}


def with_stranger(X):
    return np.vstack([X, [[0.123, 0.456]]])


# What is told for the points X, when the first of them has been told already.
MISTAKES = {
    "stranger": (lambda X: (Y := with_stranger(X[1:]), bowls(Y)), "was not asked for; tell only"),
    "rounded": (lambda X: (X[1:].round(6), bowls(X[1:])), r"rounded.*repr\(\)"),
    "single": (lambda X: (X[1:].astype("f4"), bowls(X[1:])), "rounded.*float64"),
    "contradiction": (lambda X: (X, bowls(X) + 1), "row 0 .* told before with other values"),
    "failure after all": (lambda X: (X, np.nan), "told before with other values"),
    "twice in a call": (lambda X: (X[[1, 1]], bowls(X[1:3])), "row 1 .* other values"),
    "too few rows": (lambda X: (X[1:], bowls(X[2:])), "one row per point"),
    "no values": (lambda X: (X[1:], []), r"shape \(\d+, 0\)"),
    "no points": (lambda X: ([], bowls(X)), "X has no rows"),
    "transposed": (lambda X: (X[1:], bowls(X[1:]).T), "one row per point"),
    "more objectives": (lambda X: (X[1:], np.c_[bowls(X[1:]), X[1:]]), r"had shape \(\d+, 2\)"),
    "a new key": (lambda X: (X[1:], constrained(X[1:])), r"values\['G'\] has shape"),
    "a wrong key": (lambda X: (X[1:], {"f": bowls(X[1:])}), "needs the key 'F'"),
    "None": (lambda X: (X[1:], None), "real numbers"),
    "text": (lambda X: (X[1:], bowls(X[1:]).astype(str)), "real numbers"),
    "flat point": (lambda X: (X[1], bowls(X[1])), r"tell\(\[x\], \[f\]\)"),
    "narrow points": (lambda X: (X[1:, :1], bowls(X[1:])), r"shape \(N, 2\)"),
    "ragged points": (lambda X: ([[1, 2], [3]], bowls(X[:2])), "X must be a rectangular"),
    "NaN points": (lambda X: (X[1:] * np.nan, bowls(X[1:])), "not asked for"),
}


@pytest.mark.parametrize("mistake", MISTAKES)
@pytest.mark.parametrize("restarted", [False, True])
def test_a_refused_call_changes_nothing(mistake, restarted, tmp_path):
    path = tmp_path / "run.journal"
    make, message = MISTAKES[mistake]
    asker = optimizer(journal=path, **MOSQP)
    X = asker.ask()
    asker.tell(X[:1], bowls(X[:1]))
    if restarted:
        asker.close()
        asker = optimizer(journal=path, **MOSQP)
    before = path.read_bytes()
    with pytest.raises(ValueError, match=f"(?s){message}.*No row of this call was taken"):
        asker.tell(*make(X))
    assert path.read_bytes() == before
    np.testing.assert_array_equal(asker.ask(), X[1:])
    assert_identical(finish(asker), expected(**MOSQP))


@pytest.mark.parametrize(
    ("arguments", "wrong", "message"),
    [
        ({"maximize": [False, False]}, lambda X: X[:, :1], "maximize has 2 entries"),
        ({"objective_limits": [9, 9]}, lambda X: X[:, :1], "objective_limits has 2 entries"),
        ({}, lambda X: [], "no objective values"),
        ({}, bowls_jacobian, "flat list"),
        ({"jac": True}, bowls, "pair"),
        ({"jac": True}, lambda X: (bowls(X), np.ones((len(X), 2, 3))), r"expected \(N, 2, 2\)"),
    ],
)
def test_first_values_that_do_not_suit_the_problem_fix_no_shape(
    arguments, wrong, message, tmp_path
):
    fun = (lambda X: (bowls(X), bowls_jacobian(X))) if "jac" in arguments else bowls
    asker = optimizer(journal=tmp_path / "run.journal", **arguments, **MOSQP)
    X = asker.ask()
    with pytest.raises(ValueError, match=message):
        asker.tell(X, wrong(X))
    assert_identical(finish(asker, fun), expected(fun, **arguments, **MOSQP))


def test_earlier_rounds_may_be_repeated_but_not_contradicted(tmp_path):
    path, seen = tmp_path / "run.journal", np.empty((0, 2))
    with optimizer(journal=path, **MOSQP) as asker:
        while len(X := asker.ask()):
            seen = np.vstack([seen, X])
            asker.tell(seen, bowls(seen))
            asker.tell(seen[:3], bowls(seen[:3]))
            with pytest.raises(ValueError, match="told before"):
                asker.tell(seen[:1], bowls(seen[:1]) + 1e-9)
    for ended in asker, optimizer(journal=path, **MOSQP):
        ended.tell(seen, bowls(seen))
        with pytest.raises(ValueError, match="told before"):
            ended.tell(seen[:1], bowls(seen[:1]) + 1e-9)
        with pytest.raises(ValueError, match="the run has ended"):
            ended.tell([[0.1, 0.2]], [[1, 2]])
        assert ended.ask().shape == (0, 2)
        assert_identical(ended.result(), expected(**MOSQP))
    assert len(moocore.read_journal(path)["X"]) == asker.result().nfev


def test_a_point_listed_twice_takes_two_answers_and_no_third():
    asker = optimizer([[1, 1], [1, 1]], method="ndsd")
    X = asker.ask()
    asker.tell(X[:1], [[2, 0]])
    np.testing.assert_array_equal(asker.ask(), X[1:])
    asker.tell(X[:2], [[2, 0], [2.5, 0]])  # the repetition must not take the last place
    np.testing.assert_array_equal(asker.ask(), X[2:])
    with pytest.raises(ValueError, match="told before"):
        asker.tell(X[:1], [[3, 0]])


def test_the_sign_of_a_zero_may_be_lost():
    asker = optimizer([[0.0, 1.0]], method="ndsd")
    X = asker.ask()
    asker.tell([[-0.0, 1.0]], [[1, 0.0]])
    asker.tell([[0.0, 1.0]], [[1, -0.0]])
    np.testing.assert_array_equal(asker.ask(), X[1:])


def test_points_and_values_may_pass_through_text():
    def through_text(table):
        np.savetxt(text := io.StringIO(), table, fmt="%.17g")
        return np.loadtxt(io.StringIO(text.getvalue()), ndmin=2)

    asker = optimizer(**MOSQP)
    while len(X := asker.ask()):
        asker.tell(through_text(X), through_text(bowls(X)))
    assert_identical(asker.result(), expected(**MOSQP))


def test_the_arrays_are_the_callers_own():
    asker = optimizer(**MOSQP)
    while len(X := asker.ask()):
        asker.ask()[:] = 7
        asker.tell([], [])
        for piece in X[:1], X[1:]:
            asker.tell(piece, values := bowls(piece))
            piece[:], values[:] = 7, 7
    assert_identical(asker.result(), expected(**MOSQP))


@pytest.mark.parametrize("count", [1, 12], ids=["one", "the whole batch"])
@pytest.mark.parametrize("width", [None, 1, 2])
def test_the_first_values_may_be_failures_of_any_shape(count, width, tmp_path):
    arguments = {"constraints": NonlinearConstraint(lambda x: x[..., 0], -1, 1), **MOSQP}
    path = tmp_path / "run.journal"
    with optimizer(journal=path, **arguments) as asker:
        failing = asker.ask()[:count]
        asker.tell(failing, np.nan if width is None else np.full((count, width), np.nan))
        assert asker.result().nfail == count

    def fun(X):
        failed = (X[:, None] == failing).all(axis=2).any(axis=1, keepdims=True)
        return {key: np.where(failed, np.nan, part) for key, part in constrained(X).items()}

    asker = optimizer(journal=path, **arguments)
    asker.tell(failing, np.full((count, 2), np.inf))
    assert_identical(finish(asker, fun), expected(fun, **arguments))


def test_a_failure_needs_no_jacobian():
    asker = optimizer(jac=True, **MOSQP)
    X = asker.ask()
    asker.tell(X[:2], np.full((2, 2), np.nan))
    asker.tell(X[2:3], (bowls(X[2:3]), bowls_jacobian(X[2:3])))
    asker.tell(X[3:4], [[np.nan, np.nan]])
    assert (asker.result().nfev, asker.result().nfail) == (4, 3)


def test_the_result_holds_all_that_was_told():
    asker = optimizer(maximize=[False, True], n_points=50, **MOSQP)
    empty = asker.result()
    assert (empty.status, empty.nfev, empty.X.shape) == ("running", 0, (0, 2))
    assert "No values have been told" in repr(empty)
    X = asker.ask()[::-2]
    asker.tell(X, bowls(X) * [1, -1])
    result = asker.result()
    best = X[moocore.is_nondominated(bowls(X))]
    np.testing.assert_array_equal(result.X, best[np.argsort(bowls(best)[:, 0])])
    np.testing.assert_array_equal(result.F, bowls(result.X) * [1, -1])
    assert (result.status, result.success, result.nfev) == ("running", False, len(X))
    asker.close()
    assert_identical(asker.result(), result)


def test_the_count_follows_every_tell():
    asker, told = optimizer(**MOSQP), 0
    while len(X := asker.ask()[:5]):
        asker.tell(X, bowls(X))
        told += len(X)
        assert asker.result().nfev == told


def test_a_result_does_not_thin_what_the_run_has_seen():
    """Here every point is nondominated, and there are more than the history keeps."""

    def line(X):
        return np.c_[X[:, 0], -X[:, 0]]

    x0 = np.random.default_rng(0).uniform(-2, 2, (400, 2))
    arguments = {"max_evals": 900, "n_points": 20, **MOSQP}
    result = finish_shuffled(optimizer(x0, **arguments), line)
    assert_identical(result, expected(line, x0, **arguments))


@pytest.mark.parametrize(
    ("arguments", "kind", "message"),
    [
        ({"x0": bowls}, TypeError, "takes no fun"),
        ({"x0": moocore.Problem(bowls, hess=lambda x, w: 0)}, TypeError, "takes no hess"),
        ({"jac": "cs"}, ValueError, "only for real points"),
        ({"n_point": 3}, TypeError, "unexpected keyword argument 'n_point'"),
        ({"journal": 3}, TypeError, "journal must be a path"),
        ({"bounds": None}, ValueError, "give bounds or x0"),
        ({"options": {"typo": 1}}, ValueError, "unknown option"),
    ],
)
def test_bad_arguments(arguments, kind, message):
    with pytest.raises(kind, match=message):
        optimizer(**arguments)
