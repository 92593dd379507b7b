import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from moocore._kernels.search.valleys import Brackets, Chords, find_valleys


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.integers(0, 2**32), st.floats(0.07, 0.3), st.floats(0, 1), st.floats(0, 1))
def test_every_inner_trough_of_a_cosine_is_found_and_refined(seed, period, phase, origin):
    def merit(t):
        return np.cos(2 * np.pi * (origin / period - phase)) - np.cos(
            2 * np.pi * ((origin + t) / period - phase)
        )

    one, random = np.ones((1, 1)), np.random.default_rng(seed).random((1, 48))
    T, home = Chords(origin * one, one, 0 * one, one).plan_samples(random)
    assert (np.diff(T) > 0).all() and T[0, home[0]] == 0
    _, lines, bottoms = find_valleys(T, merit(T), home, np.array([1e-13]), 48)
    brackets, floors = Brackets(T, merit(T), lines, bottoms), T[lines, bottoms]
    for _ in range(4):
        rows, probes = brackets.propose()
        lower = brackets.narrow(rows, probes, merit(probes))
        floors[rows[lower]] = probes[lower]
    troughs = (phase + np.arange(15)) * period
    troughs = troughs[(abs(troughs - 0.5) < 0.48) & (abs(troughs - origin) > period)]
    assert (abs(troughs[:, None] - origin - floors).min(axis=1) < 0.01 * period).all()


def test_only_the_lowest_valley_of_a_line_stays_open_and_no_level_one():
    T = np.tile(np.arange(-3.0, 4), (3, 1))
    M = np.array([[5, 1, 4, 0, 3, -1, 6], [5, -2, 4, 0, 3, 1, 6], [0.0] * 7])
    home = np.full(3, 3)
    _, lines, bottoms = find_valleys(T, M, home, np.zeros(3), 3, own=True)
    assert len(lines) == 7
    brackets = Brackets(T, M, lines, bottoms)
    brackets.keep_lowest()
    rows = brackets.propose()[0]
    assert lines[rows].tolist() == [0, 1] and bottoms[rows].tolist() == [5, 1]
