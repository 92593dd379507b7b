"""A result against the peer's front, trusting nothing of the result but its variables."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import LinearConstraint

from ..problems import normalised_hypervolume

FEASIBLE = 1e-6  # in a constraint's own units, or as a share of a limit that is above 1


class Verdict(NamedTuple):
    """Only feasible points count.

    `share` is their hypervolume over the peer's. `shortfalls` is how far each objective's least
    value lies above the peer's. Both are measured in the ranges of the peer's front.
    """

    share: float
    shortfalls: np.ndarray
    infeasible: int


def judge(model, X, front):
    F, feasible = evaluated(model, X)
    F = F[feasible]
    share = normalised_hypervolume(F, front) / normalised_hypervolume(front, front)
    shortfalls = (F.min(axis=0, initial=np.inf) - front.min(axis=0)) / np.ptp(front, axis=0)
    return Verdict(share, shortfalls, len(X) - len(F))


def evaluated(model, X):
    """The objectives at each row of X, and whether the row is feasible."""
    F, feasible = np.empty((len(X), 2)), np.empty(len(X), bool)
    for i, x in enumerate(X):
        output = model.keywords["fun"](x)
        F[i] = output["F"] if isinstance(output, dict) else output
        feasible[i] = all(_within(*limited) for limited in _limited(model.keywords, x, output))
    return F, feasible


def _limited(keywords, x, output):
    """Each vector that has limits, with the lower and the upper."""
    if "bounds" in keywords:
        yield x, *keywords["bounds"].T
    if isinstance(output, dict):
        yield output["G"], -np.inf, 0
    for constraint in keywords.get("constraints", ()):
        linear = isinstance(constraint, LinearConstraint)
        yield constraint.A @ x if linear else constraint.fun(x), constraint.lb, constraint.ub


def _within(values, lower, upper):
    below, above = (FEASIBLE * np.maximum(1, np.abs(limit)) for limit in (lower, upper))
    return np.all((lower - below <= values) & (values <= upper + above))
