"""What users stored with a release opens whole, and can be worked with."""

import pickle

import numpy as np
import pytest
import ring
from record_release import SAMPLES, public_objects
from two_bowls import Spy, assert_identical, assert_on_pareto_set, bowls, bowls_jacobian, solve

import moocore


@pytest.fixture(params=sorted(SAMPLES.glob("*.pickle")), ids=lambda path: path.stem)
def pickled(request):
    return pickle.loads(request.param.read_bytes())


def test_a_saved_result_loads_with_every_entry():
    result = moocore.load(SAMPLES / "version1.npz")
    with np.load(SAMPLES / "version1.npz") as entries:
        for name in set(entries) - {"format", "version"}:
            np.testing.assert_array_equal(getattr(result, name), entries[name], err_msg=name)
    assert result.objective_names == ("near", "far") and result.success is True
    np.testing.assert_allclose(result.F, bowls(result.X))


def test_a_journal_opens_and_resumes(tmp_path):
    table = moocore.read_journal(SAMPLES / "version1.journal")
    assert table["X"].shape == (30, 2) and table["X"][0].tolist() == [0.5, -1.0]
    np.testing.assert_allclose(table["F"], bowls(table["X"]))
    path, fun = tmp_path / "run.journal", Spy()
    path.write_bytes((SAMPLES / "version1.journal").read_bytes())
    assert solve(fun, [0.5, -1.0], jac=bowls_jacobian, journal=path, seed=None).success
    assert [0.5, -1.0] not in fun.X.tolist()


def test_a_journal_with_sparse_matrices_made_dense_opens_and_resumes(tmp_path):
    sample, path = SAMPLES / "version1-sparse.journal", tmp_path / "run.journal"
    slopes = moocore.read_journal(sample, jacobians=True)
    expected = [ring.circles_jacobian(x).toarray() for x in slopes["X"]]
    assert len(expected) == 2 and np.array_equal(slopes["G"], expected)
    path.write_bytes(sample.read_bytes())
    fun = Spy(ring.pair)
    ring.assert_whole_front(ring.solve(**ring.as_recorded() | {"fun": fun}, journal=path))
    assert [0.5] * ring.N not in fun.X.tolist()


def test_a_journal_of_version_2_opens_and_resumes(tmp_path):
    sample, path = SAMPLES / "version2.journal", tmp_path / "run.journal"
    values, slopes = (moocore.read_journal(sample, jacobians=flag) for flag in (False, True))
    assert values["X"].shape == (52, 2) and slopes["X"].shape == (30, 2)
    np.testing.assert_allclose(values["F"], bowls(values["X"]))
    np.testing.assert_allclose(slopes["F"], bowls_jacobian(slopes["X"]))
    path.write_bytes(sample.read_bytes())
    fun, derivatives = Spy(), {"jac": bowls_jacobian, "hess": ring.bowls_hessian}
    assert solve(fun, [0.5, -1.0], **derivatives, journal=path, seed=None).success
    assert [0.5, -1.0] not in fun.X.tolist()


def test_a_pickled_result_has_every_field_and_can_be_used(pickled, tmp_path):
    result, fields = pickled["result"]
    assert type(result) is moocore.Result
    np.testing.assert_equal({name: getattr(result, name) for name in fields}, fields)
    assert result.pick(weights=[1, 0]) == 0 and "near" in repr(result)
    result.save(tmp_path / "again.npz")
    assert_identical(moocore.load(tmp_path / "again.npz"), result)
    assert solve(bowls, result).success


def test_a_pickled_problem_has_every_field_and_is_solved(pickled):
    problem, fields = pickled["problem"]
    assert type(problem) is moocore.Problem
    np.testing.assert_equal({name: getattr(problem, name) for name in fields}, fields)
    assert problem.hess is None and "hess=None" in repr(problem)
    result = moocore.minimize(problem, n_points=8, seed=0)
    assert result.success and result.variable_names == ("u", "v")
    assert_on_pareto_set(result.X)


def test_pickled_library_problems_keep_their_names_values_and_fronts(pickled):
    for problem, x, values in pickled["library"]:
        fresh = moocore.problems.get(problem.name)
        for each in (problem, fresh):
            np.testing.assert_allclose(each.fun(x), values, rtol=1e-12, atol=1e-12)
        np.testing.assert_array_equal(problem.jac(x), fresh.jac(x))
        np.testing.assert_array_equal(problem.pareto_front(3), fresh.pareto_front(3))
        assert moocore.minimize(problem, max_evals=50, seed=0).nfev > 0


def test_a_pickled_hypervolume_keeps_its_reference_and_senses(pickled):
    assert pickled["hypervolume"]([[1, 2], [3, 5]]) == 3 * 2 + 1 * 3


def test_pickled_functions_and_classes_are_found_where_they_have_moved(pickled):
    """As in a `functools.partial` of `moocore.load`."""
    present = dict(public_objects())
    assert pickled["callables"] == {name: present[name] for name in pickled["callables"]}
