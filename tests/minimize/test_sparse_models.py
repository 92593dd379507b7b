"""Sparse models and Hessians, as users write them and as they get them wrong."""

import ctypes
import subprocess
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
import two_bowls
from ring import (
    RADIUS,
    N,
    assert_whole_front,
    bowls_hessian,
    circles,
    circles_hessian,
    circles_jacobian,
    constraint,
    described,
    mapping,
    mapping_hessian,
    mapping_jacobian,
    pair,
    solve,
)
from scipy import sparse
from scipy.optimize import BFGS, LinearConstraint
from scipy.sparse.linalg import aslinearoperator
from sparse_forms import FORMS
from two_bowls import Spy, assert_identical, bowls, bowls_jacobian

import moocore
from moocore._cli import main
from moocore._evaluation.evaluator import Evaluator
from moocore._evaluation.history import History
from moocore._minimize.memory import check_fits
from moocore._problem.reading import read_problem

PATTERN = circles_jacobian(np.ones(N))
MAPPED = {"fun": mapping, "jac": mapping_jacobian, "constraints": ()}
PAIRED = {"fun": pair, "jac": True, "constraints": ()}
WAYS = {
    "Hessians": {"hess": bowls_hessian},
    "Jacobians": {"constraints": constraint(hess=BFGS())},
    "operator": {
        "constraints": constraint(hess=lambda x, v: aslinearoperator(circles_hessian(x, v)))
    },
    "sparsity": {"constraints": constraint(jac="2-point", finite_diff_jac_sparsity=PATTERN)},
    "dict": {
        "constraints": {
            "type": "ineq",
            "fun": lambda x: -circles(x),
            "jac": lambda x: -circles_jacobian(x),
        }
    },
    "linear": {"constraints": LinearConstraint(sparse.eye(N), ub=RADIUS)},
    "mapping": MAPPED | {"hess": mapping_hessian},
    "mapping in batches": MAPPED | {"vectorized": True},
    "pair": PAIRED | {"hess": mapping_hessian},
    "pair in batches": PAIRED | {"vectorized": True},
    "maximised": {
        "fun": lambda x, signs: signs * bowls(x),
        "jac": lambda x, signs: signs[:, None] * bowls_jacobian(x),
        "hess": lambda x, w, signs: bowls_hessian(x, signs * w),
        "args": np.array([1, -1]),
        "maximize": [False, True],
    },
}


@pytest.mark.parametrize("way", WAYS)
def test_every_way_of_writing_gives_the_front(way):
    result = solve(**WAYS[way])
    assert_whole_front(result)
    assert result.nfev < 15 * N  # no gradient of fun was differenced


@pytest.mark.parametrize("processes", [False, True])
def test_the_result_does_not_depend_on_workers(processes):
    common = PAIRED | {"hess": mapping_hessian, "vectorized": True, "max_evals": 100}
    with ThreadPoolExecutor(2) as threads:
        assert_identical(solve(workers=2 if processes else threads, **common), solve(**common))


def test_a_problem_carries_hess_and_an_argument_replaces_it():
    own, other = Spy(bowls_hessian), Spy(bowls_hessian)
    problem = moocore.Problem(bowls, bounds=two_bowls.BOX, hess=own)
    first = two_bowls.solve(problem)
    two_bowls.assert_on_pareto_set(first.X)
    assert_identical(two_bowls.solve(problem, hess=other), first)
    assert len(own.points) == len(other.points) > 1


def test_a_pymoo_problem_takes_weights_by_key():
    Problem = pytest.importorskip("pymoo.core.problem").Problem

    class Ring(Problem):
        def _evaluate(self, X, out):
            out.update(mapping(X))

    problem = Ring(n_var=N, n_obj=2, n_ieq_constr=N, xl=-2, xu=2)
    assert_whole_front(solve(**MAPPED | {"fun": problem, "hess": mapping_hessian, "bounds": None}))


@pytest.mark.parametrize("G", [None, []])
def test_an_empty_part_of_a_mapping_has_empty_weights(G):
    def hess(x, w):
        return bowls_hessian(x, np.r_[w["F"], w["G"]])

    assert two_bowls.solve(lambda x: {"F": bowls(x), "G": G}, hess=hess).success


def test_the_command_checks_and_solves_a_sparse_model(tmp_path):
    model, out = tmp_path / "model.py", tmp_path / "front.npz"
    model.write_text(
        "import moocore, ring\nproblem = moocore.Problem(**ring.described(hess=ring.bowls_hessian))"
    )
    flags = "--n-points", "5", "--seed", "0", "--check-jacobian", "--quiet"
    assert main(["solve", str(model), "--out", str(out), *flags]) == 0
    assert_identical(moocore.load(out), solve(hess=bowls_hessian))


def counted_from_one(x):
    matrix = circles_jacobian(x)
    return sparse.csr_array((matrix.data, matrix.indices + 1, matrix.indptr), matrix.shape)


def jac_of_circles(jac, **changes):
    return {"constraints": constraint(jac=jac, **changes)}


def sparsity_of_circles(sparsity):
    return jac_of_circles("2-point", finite_diff_jac_sparsity=sparsity)


EYE = sparse.csr_array(sparse.eye(N))
DOUBLES = ctypes.POINTER(ctypes.c_double)
POINTER = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_int, DOUBLES, DOUBLES, ctypes.c_void_p)(max)
BAD = [
    ({"hess": "2-point"}, r"hess must be a callable.*leave it out"),
    ({"hess": BFGS()}, r"hess must be a callable.*leave it out"),
    ({"hess": EYE}, r"(?s)hess must be a callable.*leave it out"),
    ({"hess": lambda x: EYE}, r"hess cannot be called as hess\(x, w\)"),
    ({"hess": bowls_hessian, "args": 1}, r"hess cannot be called as hess\(x, w, \*args\)"),
    ({"hess": lambda x, w: EYE[1:]}, r"result of hess has shape \(64, 65\); expected \(65, 65\)"),
    ({"hess": lambda x, w: np.ones(N)}, r"result of hess has shape \(65,\); expected"),
    ({"hess": lambda x, w: np.ones((2, N, N))}, r"hess has shape \(2, 65, 65\).*weighted sum"),
    ({"hess": lambda x, w: [EYE, EYE]}, r"hess is a list of sparse matrices; return their weigh"),
    ({"hess": lambda x, w: {"F": EYE}}, r"hess is a mapping of matrices; return their weighted"),
    ({"hess": POINTER}, r"hess cannot be a C pointer; call it from a Python function"),
    (PAIRED | {"fun": lambda x: (bowls(x), mapping_jacobian(x))}, r"of 'G' but no values"),
    ({"hess": lambda x, w: []}, r"result of hess has shape \(0,\)"),
    ({"hess": lambda x, w: None}, r"result of hess must hold real numbers.*missing return"),
    ({"hess": lambda x, w: 1j * EYE}, r"result of hess .* complex128"),
    ({"constraints": constraint(hess=lambda x, v: EYE[1:])}, r"hess of constraints\[0\] has shape"),
    (jac_of_circles(lambda x: EYE[1:]), r"constraints\[0\] has shape \(64, 65\); expected"),
    (jac_of_circles(lambda x: []), r"constraints\[0\] has shape \(0\); expected \(65, 65\)"),
    (jac_of_circles(lambda x: aslinearoperator(EYE)), r"constraints\[0\].*in place of an operator"),
    (jac_of_circles(counted_from_one), r"constraints\[0\].*count indices from 0"),
    (jac_of_circles(counted_from_one) | {"n": 3}, r"constraints\[0\].*count indices from 0"),
    (jac_of_circles(lambda X: EYE) | {"vectorized": True}, r"constraints\[0\].*a list of sparse"),
    (sparsity_of_circles(EYE[1:]), r"sparsity has shape \(64, 65\); give it shape \(65, 65\)"),
    (sparsity_of_circles(EYE[:, 1:]), r"sparsity has 64 columns; it needs one for each of the 65"),
    (sparsity_of_circles(np.ones((2, N, N))), r"constraints\[0\].finite_diff_jac_sparsity must be"),
    (sparsity_of_circles("banded"), r"constraints\[0\].finite_diff_jac_sparsity must be"),
    ({"constraints": LinearConstraint(np.nan * EYE, 0, 1)}, r"\[0\].A must be a finite matrix"),
    ({"constraints": LinearConstraint(1j * EYE, 0, 1)}, r"\[0\].A must be a matrix of real"),
    ({"constraints": LinearConstraint(EYE[:, 1:], 0, 1)}, r"\[0\].A has 64 columns"),
    ({"constraints": LinearConstraint(counted_from_one(np.ones(N)), 0, 1)}, r"A.*indices from 0"),
]


@pytest.mark.parametrize("on_error", ["raise", "skip"])
@pytest.mark.parametrize(("changes", "message"), BAD, ids=range(len(BAD)))
def test_bad_input_is_named_with_its_remedy(changes, message, on_error):
    with pytest.raises((TypeError, ValueError), match=message):
        solve(**changes, options={"on_error": on_error})


def test_weights_by_position_are_refused_for_a_mapping():
    with pytest.raises(KeyError, match=r"w\[0\], but fun returns a mapping"):
        solve(**MAPPED, hess=lambda x, w: w[0] * EYE)


@pytest.mark.parametrize("name", ["hess", "jac"])
def test_a_shape_that_goes_wrong_later_is_refused_with_the_front_so_far(name):
    right, calls = {"hess": circles_hessian, "jac": circles_jacobian}[name], iter(range(10**6))
    changed = {name: lambda *inputs: right(*inputs)[:, int(next(calls) > 5) :]}
    with pytest.raises(ValueError, match=r"has shape \(65, 64\)") as caught:
        solve(constraints=constraint(**changed))
    assert len(caught.value.partial_result.X)


@pytest.mark.parametrize("error", [RuntimeError("no licence"), KeyboardInterrupt()])
def test_an_exception_in_hess_passes_through_with_the_front_so_far(error):
    with pytest.raises(type(error)) as caught:
        solve(hess=Spy(bowls_hessian, 5, error))
    assert caught.value is error and len(error.partial_result.X)


@pytest.mark.parametrize(
    "hess", [lambda x, w: np.nan, lambda x, w: np.inf * EYE, lambda x, w: 1 / 0]
)
def test_a_hessian_that_fails_at_once_is_reported_and_estimated(hess):
    with pytest.warns(UserWarning, match="(?s)hess failed, or gave NaN.*estimated instead") as seen:
        assert_whole_front(solve(hess=hess, options={"on_error": "skip"}))
    assert seen[0].filename.endswith("ring.py")


@pytest.mark.parametrize("name", ["hess", "jac"])
@pytest.mark.parametrize("spoil", [lambda matrix: np.nan, lambda matrix: np.nan * matrix])
def test_a_derivative_may_fail_now_and_then(name, spoil):
    right, calls = {"hess": circles_hessian, "jac": circles_jacobian}[name], iter(range(1, 10**6))
    changed = {name: lambda *inputs: right(*inputs) if next(calls) % 7 else spoil(right(*inputs))}
    assert_whole_front(solve(hess=bowls_hessian, constraints=constraint(**changed)))


def one_undefined(x):
    matrix = circles_jacobian(x)
    matrix.data[0] = np.nan
    return matrix


@pytest.mark.parametrize("jac", [one_undefined, lambda x: np.nan])
def test_slopes_that_are_never_defined_are_differenced(jac):
    assert_whole_front(solve(**jac_of_circles(jac), hess=bowls_hessian, n_points=4))


def test_a_constraints_hess_that_takes_no_weights_is_passed_over():
    with pytest.warns(UserWarning, match=r"hess of constraints\[0\] is not used.*hess\(x, v\)"):
        assert_whole_front(solve(constraints=constraint(hess=lambda x: EYE)))


@pytest.mark.parametrize("form", ["csr_matrix", "coo_array", "untidy"])
def test_the_users_matrix_is_left_as_it_was(form):
    matrix = FORMS[form](np.eye(N))
    before = {key: np.copy(value) for key, value in vars(matrix).items() if np.ndim(value)}
    solve(constraints=LinearConstraint(matrix, ub=RADIUS), max_evals=100)
    np.testing.assert_equal({key: vars(matrix)[key] for key in before}, before)


def peak_bytes(work):
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("way", ["Hessians", "pair", "pair in batches", "many rows"])
def test_memory_follows_the_nonzeros(way):
    n = 3001
    rows = sparse.csr_array(sparse.eye(n))
    changes = WAYS.get(way) or {
        "constraints": [LinearConstraint(rows[k : k + 50], ub=RADIUS) for k in range(0, n, 50)]
    }
    assert peak_bytes(lambda: solve(n, **changes, n_points=2, max_evals=150)) < 8 * n * n / 2


@pytest.mark.parametrize("method", ["auto", "mosqp", "omffm"])
def test_a_model_is_refused_for_memory_only_if_it_is_dense(method, monkeypatch):
    monkeypatch.setattr("moocore._minimize.memory.memory_limit", lambda: 2e8)
    common = {"n": 2001, "method": method, "max_evals": 120, "n_points": 10}
    solve(**common)
    with pytest.raises(MemoryError, match=r"limit here is 0\.2 GB.*give sparse Jacobians"):
        solve(**common, **jac_of_circles("2-point"))


def test_a_dense_jacobian_is_refused_whoever_asks_for_it():
    model, variables = read_problem(moocore.Problem(**described(4001)))
    evaluator = Evaluator(model, variables, History(1), check_size=partial(check_fits, 1, 4001, 12))
    Z = np.zeros((1, 4001))
    V, many = evaluator.values(Z), np.broadcast_to(Z, (10**7, 4001))
    with pytest.raises(MemoryError, match=r"derivatives of 4,001 variables .* the limit here"):
        evaluator.jacobians(many, V, central=False)


def test_the_columns_of_fixed_variables_count_while_they_are_dense(monkeypatch):
    monkeypatch.setattr("moocore._minimize.memory.memory_limit", lambda: 2e8)
    bounds = [(-2, 2)] * 3 + [(0.1, 0.1)] * 3998
    rows = LinearConstraint(sparse.eye(4001), ub=RADIUS)
    assert peak_bytes(lambda: solve(bounds=bounds, constraints=rows, max_evals=60)) < 4001**2 * 4
    evaluator = Evaluator(
        *read_problem(moocore.Problem(**described(bounds=bounds))),
        History(1),
        check_size=partial(check_fits, 1, 3, 12),
    )
    Z = np.zeros((1, 3))
    with pytest.raises(MemoryError, match="the limit here"):
        evaluator.jacobians(Z, evaluator.values(Z), central=False)


def test_scipy_is_imported_only_as_far_as_it_is_needed():
    script = (
        "import sys, numpy as np, moocore\n"
        "assert 'scipy' not in sys.modules\n"
        "moocore.minimize(lambda x: [x @ x, (x - 1) @ (x - 1)], [0.5, 0.2], n_points=3,\n"
        "                 hess=lambda x, w: 2 * sum(w) * np.eye(2))\n"
        "assert 'scipy.optimize' not in sys.modules"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def spoiled_jacobian(x):
    matrix = circles_jacobian(x)
    matrix.data[[-2, 3]] *= 2, 1.01
    return matrix


@pytest.mark.parametrize("way", ["Hessians", "sparsity", "pair in batches", "mapping"])
def test_the_check_passes_right_jacobians(way):
    changes = {key: value for key, value in WAYS[way].items() if key != "hess"}
    assert moocore.check_jacobian(**described(**changes)) is None


@pytest.mark.parametrize(("n", "paired"), [(N, False), (N, True), (741, False)])
def test_the_check_finds_a_wrong_sparse_entry(n, paired):
    def fun(x):
        return mapping(x), {"F": bowls_jacobian(x), "G": spoiled_jacobian(x)}

    changes = PAIRED | {"fun": fun} if paired else jac_of_circles(spoiled_jacobian)
    with pytest.raises(ValueError, match=rf"(?s)entry \[{n - 1}, {n - 1}\].* is 2, .*in all: 2\."):
        moocore.check_jacobian(**described(n, **changes), x0=np.full(n, 0.5))


def test_the_check_finds_a_sparsity_that_lacks_an_entry():
    pattern = PATTERN.tolil()
    pattern[7, 8] = 0
    with pytest.raises(
        ValueError, match=r"(?s)entry \[7, .*finite_diff_jac_sparsity lacks an entry"
    ):
        moocore.check_jacobian(**described(jac=None, **sparsity_of_circles(pattern)))
