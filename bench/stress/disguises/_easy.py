"""Easy problems in unit variables, drawn at random, with their true fronts."""

from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np

from ._convex import Convex, Quadratics

_DIVISIONS = {2: 120, 3: 18, 4: 9}  # of the simplex of weights, for each number of objectives
_NO_RANGE = 1e-6
_LEAST_RANGE = 0.05  # a front that constraints cut down to less is not an easy one


@dataclass(frozen=True)
class Easy:
    """A problem, a dense sample `U` of its Pareto set, and the ends of its objectives there.

    A front of one point has no ranges. It is given ranges of 1, which is about what each objective
    rises by over a unit step, so a point within 1e-3 of it is within about 0.03 in unit variables.
    """

    problem: Convex
    features: tuple[str, ...]
    U: np.ndarray
    ideal: np.ndarray
    nadir: np.ndarray


def easy(rng, n, m, kind="bowls", limits=()):
    """`kind` is bowls, agreeing or LP. `limits` are from inequality, ball, equality and bound."""
    features = (kind, *limits)
    while True:
        problem = _linear(rng, n, m, limits) if kind == "LP" else _bowls(rng, n, m, kind, limits)
        ends = problem.weighted_optima(np.eye(m))
        F = problem.objectives.values(ends)
        ideal, ranges = F.min(axis=0), np.ptp(F, axis=0)
        if ranges.max() < _NO_RANGE:
            return Easy(problem, (*features, "one point"), ends[:1], ideal, ideal + 1)
        if ranges.min() > _LEAST_RANGE:
            U = _pareto_set(problem, ends, ranges)
            return Easy(problem, features, U, ideal, problem.objectives.values(U).max(axis=0))


def direction(rng, n):
    vector = rng.normal(size=n)
    return vector / np.linalg.norm(vector)


def _pareto_set(problem, ends, ranges):
    m = len(ends)
    picks = np.array([*combinations_with_replacement(range(m), _DIVISIONS[m])])
    shares = np.eye(m)[picks].mean(axis=1)
    U = problem.weighted_optima(shares / ranges)
    # Weights jump over flat stretches of a front, so blends of its ends are pushed onto it too.
    # These are irregular, because a lattice falls in clumps on a front that is only a curve.
    blends = (shares if m == 2 else np.random.default_rng(0).dirichlet([1] * m, len(U))) @ ends
    if m > 2 and problem.is_linear:
        blends = np.r_[blends, _between_vertices(U, len(U))]
    return np.r_[U, problem.goal_optima(problem.objectives.values(blends), ranges)]


def _between_vertices(U, count):
    """Blends of three vertices each, often near an edge. Most faces touch no end of the front."""
    rng, vertices = np.random.default_rng(0), np.unique(U.round(5), axis=0, return_index=True)[1]
    corners = U[rng.choice(vertices, (count, 3))]
    return np.einsum("pk,pkn->pn", rng.dirichlet([0.7] * 3, count), corners)


def _bowls(rng, n, m, kind, limits):
    centres = rng.uniform(-1, 1, (m, n))
    if kind == "agreeing":
        centres[:] = centres[0]
    axes = np.linalg.qr(rng.normal(size=(m, n, n)))[0]
    curvatures = (axes * rng.uniform(0.3, 3, (m, 1, n))) @ axes.swapaxes(1, 2)
    inside = centres.mean(axis=0) + rng.uniform(0, 0.5) * direction(rng, n)

    def room(least, most):
        """Mostly little enough to cut the front."""
        return rng.uniform(least, most) + 4 * (rng.random() < 0.3)

    inequalities, box = [], np.repeat([[-np.inf], [np.inf]], n, axis=1)
    if "inequality" in limits:
        row = direction(rng, n)[None]
        inequalities.append(Quadratics.planes(row, row @ inside + room(0.05, 0.3)))
    if "ball" in limits:
        centre, radius = inside + 0.3 * direction(rng, n), room(0.5, 1.2)
        curvature = np.eye(n)[None] / (2 * radius)  # for a slope of 1 on the sphere
        inequalities.append(Quadratics.bowls(centre[None], curvature, -radius / 2))
    if "bound" in limits:
        side, variable = rng.integers(2), rng.integers(n)
        box[side, variable] = inside[variable] + (2 * side - 1) * rng.uniform(0.05, 0.3)
    objectives = Quadratics.bowls(centres, curvatures)
    return Convex(objectives, tuple(inequalities), _equalities(rng, n, limits), *box, inside)


def _linear(rng, n, m, limits):
    """Activities with lower bounds that share three resources, which makes upper bounds idle."""
    uses = rng.uniform(0.2, 1, (3, n))
    uses /= np.linalg.norm(uses, axis=1, keepdims=True)
    resources = Quadratics.planes(uses, rng.uniform(0.2, 1, 3))
    costs = Quadratics.planes(rng.normal(-0.3, 1, (m, n)), 0.0)
    box = -rng.uniform(0.2, 0.6, n), np.full(n, np.inf)
    return Convex(costs, (resources,), _equalities(rng, n, limits), *box, np.zeros(n))


def _equalities(rng, n, limits):
    return direction(rng, n)[None] if "equality" in limits and n > 1 else np.empty((0, n))
