"""Lengths for a large sparse model, which has too many variables to probe one by one.

A variable's own size is a poor guide, since many are zero. Two other guides cost no evaluations.
Variables with the same bounds are usually one *kind* of quantity. And the terms of a constraint
balance each other, so each says how far a variable must move to matter beside the rest. That holds
in any units.
"""

import numpy as np

from ..._arrays import Floats
from ..._evaluation.points import Points
from ..._evaluation.variables import Variables
from ..run import Run
from .constraints import constraint_slopes

_PASSES = 4  # each gives lengths to variables that are one more constraint away from any
_CANCELLED = 1e-9  # of a row's terms: what is left without one of them is only rounding


def largest_of_kind(variables: Variables, sizes: Floats) -> Floats:
    bounds = np.column_stack([variables.lb, variables.ub])[variables.free]
    kinds = np.unique(bounds.view(complex).ravel(), return_inverse=True)[1]
    largest = np.zeros(kinds.max() + 1)
    np.maximum.at(largest, kinds, sizes)
    return largest[kinds]


def implied_lengths(run: Run, points: Points, sizes: Floats) -> Floats:
    """The geometric mean of what a variable's constraints say, or NaN if none says anything.

    `sizes` are those of the variables in the user's units, with 0 for unknown.
    """
    evaluator, layout, n = run.evaluator, run.evaluator.layout, len(sizes)
    lengths = np.full(n, np.nan)
    if layout.size == layout.m:
        return lengths
    J = constraint_slopes(run, points).tocoo()
    rows, columns = J.row, J.col
    slopes = J.data / np.abs(evaluator.variables.stretch(points.Z[0]))[columns]
    values = points.V[:, layout.m : layout.size]
    violations = np.hstack([values[:, : layout.p], np.abs(values[:, layout.p :])]).max(0, initial=0)
    for _ in range(_PASSES):
        terms = slopes * np.where(sizes > 0, sizes, np.nan_to_num(lengths))[columns]
        totals = (np.bincount(rows, terms, len(violations)) + violations)[rows]
        telling = (totals - terms > _CANCELLED * totals) & (slopes > 0)
        logarithms = np.log((totals - terms)[telling] / slopes[telling])
        counts = np.bincount(columns[telling], minlength=n)
        means = np.exp(np.bincount(columns[telling], logarithms, n) / counts)
        lengths = np.where(np.isnan(lengths) & np.isfinite(means), means, lengths)
    return lengths
