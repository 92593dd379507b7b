"""Ways to lead a solver of one objective along a front of two.

A solver's `minimum(weights, start)` minimises `weights @ F`, from its own guess if `start` is None.
Its `crossing(weights, level, start)` does so with `weights @ (F[0], -F[1])` held at `level`.
Both give a `Solution`. Every sweep solves the two ends first, and then works in their ranges.
"""

from typing import NamedTuple

import numpy as np


class Solution(NamedTuple):
    """`state` is the variables, followed by any multipliers that a warm start can use."""

    F: np.ndarray
    state: np.ndarray
    solved: bool
    iterations: int


def normal_boundary(solver, n_points):
    """March through even levels, starting each solve on the line through the last two."""
    first, last, scales = _ends(solver)
    levels = np.linspace(*[scales @ (end.F * [1, -1]) for end in (first, last)], n_points)
    # An end's multipliers belong to another problem, so the march leaves from the smooth middle.
    middle = n_points // 2
    centre = solver.crossing(scales, levels[middle], None)
    halves = []
    for half in levels[middle - 1 : 0 : -1], levels[middle + 1 : -1]:
        found = [centre]
        for level in half:
            start = 2 * found[-1].state - found[max(len(found) - 2, 0)].state
            found.append(solver.crossing(scales, level, start))
        halves.append(found[1:])
    return [first, *halves[0][::-1], centre, *halves[1], last]


def weighted_sums(solver, n_points):
    """Split the gaps of a convex front in turn, starting each solve between its two neighbours.

    The weights normal to a chord give a point about half way along it. Weights between those and
    a neighbour's aim nearer to that neighbour, which keeps the spacing even for any count.
    """
    first, last, scales = _ends(solver)

    def between(left, right, shares, count):
        if count == 0:
            return []
        sides = abs(right.F - left.F) * scales
        aim = (count + 1) // 2 / (count + 1)
        share = np.interp(aim, [0, 0.5, 1], [shares[0], sides[0] / sides.sum(), shares[1]])
        start = left.state + aim * (right.state - left.state)
        found = solver.minimum(scales * [1 - share, share], start)
        reached = abs(found.F - left.F) @ scales / sides.sum()
        before = int(np.clip(round(reached * (count + 1)) - 1, 0, count - 1))
        return [
            *between(left, found, (shares[0], share), before),
            found,
            *between(found, right, (share, shares[1]), count - 1 - before),
        ]

    return [first, *between(first, last, (0, 1), n_points - 2), last]


def _ends(solver):
    first, last = (solver.minimum(weights, None) for weights in np.eye(2))
    return first, last, 1 / abs(first.F - last.F)
