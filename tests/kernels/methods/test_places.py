"""Places for the final points, against brute force."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import cKDTree

from moocore._kernels.methods.auto.places import along_pieces, nearest_on_path, scatter

quick = settings(max_examples=40, deadline=None, derandomize=True)
generators = st.integers(0, 2**32).map(np.random.default_rng)


@quick
@given(generators, st.integers(1, 6), st.integers(0, 40))
def test_each_piece_has_its_share_of_even_steps(rng, pieces, steps):
    starts, lengths = 2.0 * np.arange(pieces), rng.random(pieces)
    places, outer, spacing = along_pieces(starts, lengths, pieces + steps)
    assert len(places) == pieces + steps
    assert spacing == pytest.approx(lengths.sum() / max(steps, 1))
    ends = set()
    for start, length in zip(starts, lengths, strict=True):
        own = np.flatnonzero(places // 2 == start // 2)
        even = np.linspace(0, 1, len(own)) if len(own) > 1 else 0.5
        np.testing.assert_allclose(places[own], start + length * even)
        assert abs(len(own) - 1 - steps * length / lengths.sum()) < 1
        ends |= {own[0], own[-1]}
    assert outer.tolist() == sorted(ends)


def test_a_curve_without_length_has_one_place():
    assert along_pieces(np.zeros(1), np.zeros(1), 5)[0].tolist() == [0]


@quick
@given(generators, st.integers(1, 12))
def test_nearest_on_path(rng, size):
    path, along = rng.permutation(size).astype(np.intp), np.sort(rng.random(size))
    among, places = rng.random(size) < 0.5, np.sort(rng.uniform(-0.2, 1.2, 9))
    rows, distances = nearest_on_path(path, along, among, places, 0.5)
    table = np.where(among[path], np.abs(places[:, None] - along), np.inf) / 0.5
    np.testing.assert_allclose(distances, table.min(axis=1))
    assert not among.any() or (rows == path[table.argmin(axis=1)]).all()


@pytest.mark.parametrize("cells", [[[0, 1, 2], [1, 2, 3]], [[0, 1], [2, 3]]])
def test_scattered_places_are_blends_that_fill_their_cells_by_size(cells):
    rng, cells = np.random.default_rng(0), np.array(cells, np.intp)
    U = np.array([[0.0, 0], [1, 0], [0, 1], [1, 1]])
    parents, shares, places = scatter(U, cells, np.array([1.0, 3.0]), 400)
    np.testing.assert_allclose(places, np.einsum("pk,pki->pi", shares, U[parents]))
    np.testing.assert_allclose(shares.sum(axis=1), 1)
    assert shares.min() >= 0
    assert (parents[:, : cells.shape[1]] == cells.repeat([100, 300], axis=0)).all()
    anywhere = rng.dirichlet(np.ones(cells.shape[1]), 2000) @ U[cells[1]]
    assert cKDTree(places).query(anywhere)[0].max() < (0.07 if cells.shape[1] == 3 else 0.005)


def test_shapes_that_do_not_fit_are_refused():
    one, path = np.ones(1), np.zeros(1, np.intp)
    with pytest.raises(ValueError, match="a place for each"):
        along_pieces(np.ones(2), np.ones(2), 1)
    with pytest.raises(ValueError, match="finite"):
        along_pieces(one, one * np.nan, 3)
    with pytest.raises(IndexError, match="outside"):
        nearest_on_path(path + 1, one, np.ones(1, bool), one, 1.0)
    with pytest.raises(ValueError, match="corners"):
        scatter(np.ones((1, 2)), path[:, None], one, 3)
    with pytest.raises(IndexError, match="outside"):
        scatter(np.ones((1, 2)), np.array([[0, 1]], np.intp), one, 3)
