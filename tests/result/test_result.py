import csv
import dataclasses
import os
import pickle
from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy.optimize import LinearConstraint
from two_bowls import (
    assert_identical,
    bowls,
    bowls_jacobian,
    converging_methods,
    every_method,
    solve,
)

import moocore

SAMPLE = Path(__file__).parents[1] / "released" / "samples" / "version1.npz"
matplotlib.use("Agg")


@pytest.fixture(scope="module")
def result():
    problem = moocore.Problem(
        lambda x: bowls(x) * [1, -1],
        bounds=[(-2, 2), (-2, 0.9)],
        constraints=LinearConstraint([1, 0], 0.3, 5),
        maximize=[False, True],
        variable_names=["width, mm", "höhe"],
        objective_names=["=cost", "$a$ per $_"],
    )
    return solve(problem, bounds=None, n_points=40)


def with_front(result, F, maximize=False):
    F = np.asarray(F, float)
    names = tuple(f"f{i + 1}" for i in range(F.shape[1]))
    flags = tuple(np.broadcast_to(maximize, F.shape[1]).tolist())
    return dataclasses.replace(result, F=F, objective_names=names, maximize=flags)


@converging_methods
def test_the_weights_make_each_point_stationary(method):
    units = np.array([1.0, 50.0])
    result = solve(lambda x: units * bowls(x), method=method)
    gradients = units[:, None] * bowls_jacobian(result.X)
    assert (result.weights >= 0).all() and result.converged.all()
    np.testing.assert_allclose(result.weights.sum(axis=1), 1)
    residuals = np.einsum("pm,pmn->pn", result.weights, gradients)
    assert (abs(residuals).max(axis=1) < 1e-4 * (result.weights @ units)).all()


def test_active_constraints_and_bounds(result):
    assert result.constraint_names == ("constraints[0][0].lb", "constraints[0][0].ub")
    np.testing.assert_array_equal(result.active[:, 0], result.X[:, 0] < 0.3 + 1e-5)
    np.testing.assert_array_equal(result.active_bounds[:, 1], result.X[:, 1] > 0.9 - 1e-8)
    assert result.active[:, 0].any() and result.active_bounds[:, 1].any()
    assert not result.active[:, 1].any() and not result.active_bounds[:, 0].any()


def test_the_summary(result):
    assert f"{len(result.X)} points by auto: converged" in repr(result)
    assert "=cost (min)" in repr(result) and "(max)" in repr(result)
    assert "0 points" in repr(solve(lambda x: np.nan))


@pytest.mark.parametrize("units", [[1, 1], [1e-6, -1e4]])
def test_pick(result, units):
    F = np.array([[0, 10], [0.5, 6], [1, 3], [4, 2], [10, 0]]) * units
    front = with_front(result, F, maximize=np.less(units, 0))
    assert front.pick() == 2
    assert [front.pick(weights=w) for w in ([1, 0], [0, 1], [1, 1], [1, 9])] == [0, 4, 2, 4]
    assert [front.pick(target=target) for target in F] == [0, 1, 2, 3, 4]
    assert front.pick(target=np.multiply([5, 2.5], units)) == 3


def test_a_front_without_a_knee_gives_its_middle(result):
    t = np.linspace(0, 1, 11)
    assert with_front(result, np.c_[t, 1 - t]).pick() == 5
    assert with_front(result, np.c_[np.sin(t * np.pi / 2), np.cos(t * np.pi / 2)]).pick() == 5
    assert with_front(result, [*np.eye(3), [0.58] * 3]).pick() == 3
    assert with_front(result, [[1, 2]]).pick() == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"weights": [1]}, "weights must be 2 finite numbers"),
        ({"weights": [0, 0]}, "at least one"),
        ({"weights": [-1, 2]}, "not be negative"),
        ({"target": [np.nan, 2]}, "target must be 2 finite numbers"),
        ({"target": [1, 2], "weights": [1, 2]}, "not both"),
    ],
)
def test_pick_refuses(result, arguments, message):
    with pytest.raises(ValueError, match=message):
        result.pick(**arguments)


def test_tables_carry_names_and_exact_numbers(result, tmp_path):
    result.to_csv(tmp_path / "front.csv")
    with open(tmp_path / "front.csv", encoding="utf-8-sig", newline="") as file:
        header, *rows = csv.reader(file)
    frame = result.to_dataframe()
    assert header[:4] == ["width, mm", "höhe", "'=cost", "$a$ per $_"]
    assert [name.lstrip("'") for name in header] == list(frame.columns)
    np.testing.assert_array_equal(np.array(rows, float), frame.to_numpy(float))
    np.testing.assert_array_equal(frame.iloc[:, :4], np.c_[result.X, result.F])
    np.testing.assert_array_equal(frame["active(constraints[0][0].lb)"], result.active[:, 0])
    assert pd.read_csv(tmp_path / "front.csv").columns[0] == "width, mm"


@pytest.mark.parametrize("name", ["+1", "-margin", "@SUM(A1)"])
def test_no_name_becomes_a_formula(result, tmp_path, name):
    dataclasses.replace(result, variable_names=(name, "b")).to_csv(tmp_path / "front.csv")
    assert (tmp_path / "front.csv").read_text().startswith(f"'{name},b,")


@every_method
def test_save_and_load(result, method, tmp_path):
    for saved in (result, solve(method=method), solve(lambda x: np.nan, method=method)):
        saved.save(tmp_path / "front")
        assert_identical(moocore.load(tmp_path / "front"), saved)
        assert_identical(pickle.loads(pickle.dumps(saved)), saved)
        assert len(saved.to_dataframe()) == len(saved.X)
    assert os.listdir(tmp_path) == ["front"]


def test_a_failed_save_keeps_the_old_file(result, tmp_path, monkeypatch):
    def disk_full(descriptor):
        raise OSError(28, "No space left on device")

    (tmp_path / "front.npz").write_text("old")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(OSError, match=r"cannot save to .*front\.npz: No space"):
        result.save(tmp_path / "front.npz")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "format version 2"),
        ({"format": "other"}, "not written by Result.save"),
        ({"F": np.zeros((1, 2))}, "'F' has shape"),
        ({"nfev": "many"}, "'nfev' is missing or of the wrong type"),
        ({"X": np.array([[print]])}, "allow_pickle=False"),
    ],
)
def test_load_refuses_other_archives(tmp_path, change, message):
    with np.load(SAMPLE) as sample:
        np.savez(tmp_path / "other.npz", **dict(sample) | change)
    with pytest.raises(ValueError, match=message):
        moocore.load(tmp_path / "other.npz")


@pytest.mark.parametrize("length", [0, 3, 100, -10])
def test_load_refuses_a_cut_file(tmp_path, length):
    (tmp_path / "cut.npz").write_bytes(SAMPLE.read_bytes()[:length])
    with pytest.raises(ValueError, match=r"cannot load .*cut\.npz"):
        moocore.load(tmp_path / "cut.npz")


def test_a_plot_of_two_objectives(result):
    ax = result.plot(solve(), result.F[:3], ax=Figure().add_subplot())
    ax.figure.draw_without_rendering()
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("=cost", "$a$ per $_ (max)")
    np.testing.assert_array_equal(ax.collections[0].get_offsets(), result.F)
    assert [text.get_text() for text in ax.get_legend().get_texts()] == [
        "auto",
        "auto",
        "reference",
        f"picked: row {result.pick()}",
    ]


@pytest.mark.parametrize("m", [1, 3, 6])
def test_plots_of_other_sizes(result, m):
    front = with_front(result, np.random.default_rng(0).random((9, m)))
    ax = front.plot(front.F[:1], labels=["ours", "theirs"])
    ax.figure.draw_without_rendering()
    matplotlib.pyplot.close(ax.figure)
    if m == 3:
        assert ax.get_zlabel() == "f3"
    else:
        assert tuple(label.get_text() for label in ax.get_xticklabels()) == front.objective_names
        assert len(ax.collections[0].get_paths()) == 9


def test_plot_refuses(result):
    with pytest.raises(ValueError, match=r"an \(N, 2\) array"):
        result.plot(np.ones((4, 3)))
    with pytest.raises(ValueError, match="labels must be a list of 1"):
        result.plot(labels="a")
    with pytest.raises(ValueError, match="nothing to plot"):
        solve(lambda x: np.nan).plot()
