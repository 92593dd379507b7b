"""True fronts of two objectives, from weighted sums that other libraries solve.

Between two known points, the weights normal to their chord find the point furthest below it. That
is repeated until no chord is far from the front. Designs are then blended along each chord and
evaluated, so that every point of the dense front is one that the model attains.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import daqp
import numpy as np
from scipy.optimize import least_squares, linprog
from scipy.special import expit

from ._fitting import LOG_BOUNDS, TIGHT, Experiments
from ._learning import Logistic
from ._planning import SECTOR_LIMIT, SECTORS, Market, Network

_DAQP_EQUALITY = 5


@dataclass(frozen=True)
class Sweep:
    """`optimum(weights, start)` minimises a weighted sum of `values`.

    `gap` is how far, in the front's ranges, the front may lie below a chord that is not split.
    """

    values: Callable
    optimum: Callable
    start: np.ndarray
    gap: float


def true_front(workload, n_points=1000):
    """About `n_points` points along the true front, in order of the first objective.

    Known for `kinetics`, `portfolio`, `transport`, and two-class `logistic` with the "l2" penalty.
    """
    sweep = sweep_of(workload)
    first, last = (sweep.optimum(weights, sweep.start) for weights in np.eye(2))
    ranges = abs(sweep.values(first) - sweep.values(last))
    X = np.array([first, *_between(sweep, first, last, ranges), last])
    steps = np.linalg.norm(np.diff([sweep.values(x) for x in X], axis=0) / ranges, axis=1)
    counts = np.ceil(n_points * steps / steps.sum()).astype(int)
    blends = [
        np.linspace(left, right, count, endpoint=False)
        for (left, right), count in zip(pairwise(X), counts, strict=True)
    ]
    return np.array([sweep.values(x) for x in np.vstack([*blends, last])])


def sweep_of(workload):
    builders = {Experiments: _fits, Logistic: _ridges, Market: _portfolios, Network: _flows}
    return builders[type(workload.data)](workload.data)


def _between(sweep, left, right, ranges):
    corner = sweep.values(left)
    normal = abs(sweep.values(right) - corner)[::-1] / ranges[::-1]
    weights = normal / np.linalg.norm(normal) / ranges
    middle = sweep.optimum(weights / weights.sum(), (left + right) / 2)
    if weights @ (corner - sweep.values(middle)) < sweep.gap:
        return []
    return [*_between(sweep, left, middle, ranges), middle, *_between(sweep, middle, right, ranges)]


def _fits(experiments):
    """Least squares on the tight model, in the rates' logarithms."""

    def residuals(x):
        return experiments.residuals(10**x, TIGHT)

    def optimum(weights, start):
        def weighted(x):
            return (np.sqrt(weights)[:, None] * residuals(x)).ravel()

        return least_squares(weighted, start, "3-point", LOG_BOUNDS, gtol=1e-10).x

    return Sweep(lambda x: (residuals(x) ** 2).sum(axis=1), optimum, np.zeros(4), 1e-3)


def _ridges(model):
    """Damped Newton steps. No plane through 0 separates the 30 features, so the flat tail ends."""
    cases, n = model.signed.shape

    def values(w):
        return np.array([model.loss(w), w @ w])

    def optimum(weights, w):
        for _ in range(200):
            p = expit(model.signed @ w)
            curvature = (model.signed.T * (p * (1 - p))) @ model.signed / cases
            gradient = weights @ [model.gradient(w), 2 * w]
            step = np.linalg.solve(weights[0] * curvature + 2 * weights[1] * np.eye(n), gradient)
            if gradient @ step <= 1e-13 * (weights @ values(w)):
                return w - step
            while weights @ values(w - step) > weights @ values(w):
                step /= 2
            w = w - step
        raise ArithmeticError("the loss has no minimum, as when the classes can be separated")

    return Sweep(values, optimum, np.zeros(n), 1e-6)


def _portfolios(market):
    """DAQP's active-set method. Its limits list the bounds first, then the rows."""
    n = len(market.returns)
    covariance = market.loadings @ market.loadings.T + np.diag(market.own_variances)
    rows = np.vstack([np.ones(n), market.sectors])
    lower = np.r_[np.zeros(n), 1, np.full(SECTORS, -np.inf)]
    upper = np.r_[np.ones(n + 1), np.full(SECTORS, SECTOR_LIMIT)]
    kinds = (_DAQP_EQUALITY * (lower == upper)).astype(np.intc)

    def optimum(weights, _):
        # The best return is at a vertex, which a finite weight reaches exactly.
        slopes = -market.returns * weights[1] / max(weights[0], 1e-5)
        x, _, flag, _ = daqp.solve(
            2 * covariance, slopes, rows, upper, lower, kinds, primal_tol=1e-10
        )
        if flag != 1:
            raise ArithmeticError(f"DAQP ended with flag {flag}")
        return np.asarray(x)

    return Sweep(market.values, optimum, np.zeros(n), 1e-6)


def _flows(network):
    """HiGHS, down to every vertex of the front."""
    limits = network.sent, network.supply, network.received, network.demand

    def optimum(weights, _):
        return linprog(weights @ network.costs, *limits).x

    return Sweep(network.costs.__matmul__, optimum, np.zeros(network.costs.shape[1]), 1e-9)
