"""Problems whose variables are all integers, drawn from a seed."""

from itertools import combinations

import numpy as np
from scipy.optimize import LinearConstraint, milp

from ._case import Case, whole_box


def knapsack(n, seed, capacities=1, declared=True, correlation=0.0):
    """Two profits. The capacities are `declared` as linear, or else hidden in the function."""
    rng = np.random.default_rng(seed)
    weights = rng.integers(10, 101, (capacities, n))
    profits = np.rint(rng.integers(10, 101, (2, n)) + correlation * weights[0])
    limits = LinearConstraint(weights, -np.inf, weights.sum(axis=1) // 2)

    def fun(X):
        return {"F": -X @ profits.T} | ({} if declared else {"G": X @ weights.T - limits.ub})

    def candidates():
        """HiGHS, by the epsilon-constraint method."""
        cost, least = -(profits[0] * (profits[1].sum() + 1) + profits[1]), 0
        for _ in range(int(profits[1].sum())):
            rows = [limits, LinearConstraint(profits[1], least)]
            exact = {"mip_rel_gap": 0}
            found = milp(cost, constraints=rows, integrality=1, bounds=(0, 1), options=exact).x
            if found is None:
                return
            yield np.rint(found)[None]
            least = profits[1] @ np.rint(found) + 1

    return Case(fun, [(0, 1)] * n, True, linear=limits if declared else None, candidates=candidates)


def three_profits(n, seed):
    rng = np.random.default_rng(seed)
    profits, weights = rng.integers(10, 101, (3, n)), rng.integers(10, 101, n)
    limit = LinearConstraint(weights, -np.inf, weights.sum() // 2)
    return whole_box(lambda X: {"F": -X @ profits.T}, [(0, 1)] * n, limit)


def team(n, size, seed):
    """Exactly `size` of n assets, in equal shares: risk against return."""
    rng = np.random.default_rng(seed)
    loadings, own = rng.normal(0.3, 0.5, (n, 4)), rng.uniform(0.1, 0.6, n)
    returns = loadings[:, 0] + rng.normal(1, 0.3, n)

    def fun(X):
        return {"F": np.column_stack([((X @ loadings) ** 2).sum(axis=1) + X @ own, -X @ returns])}

    def candidates():
        yield np.eye(n)[[*combinations(range(n), size)]].sum(axis=1)

    exactly = LinearConstraint(np.ones(n), size, size)
    return Case(fun, [(0, 1)] * n, True, linear=exactly, candidates=candidates)


def bowls(rng, n, condition):
    """Two matrices M, for the objectives |(x - c) M|^2, whose axes are turned off the lattice's."""
    turns = np.linalg.qr(rng.normal(size=(2, n, n)))[0]
    return turns * np.geomspace(1, condition**0.5, n)


def lattice(n, reach, condition, seed, quartic=0.0):
    """Coupled integers from -reach to reach. A `quartic` term brings a spherical hole with it."""
    rng = np.random.default_rng(seed)
    shapes, centres = bowls(rng, n, condition), rng.uniform(-0.8, 0.8, (2, n)) * reach

    def fun(X):
        Y = (X - centres[:, None]) @ shapes
        out = {"F": (Y**2 + quartic * Y**4).sum(axis=2).T}
        if quartic:
            out["G"] = (reach / 3) ** 2 - ((X - centres.mean(axis=0)) ** 2).sum(axis=1)[:, None]
        return out

    return whole_box(fun, [(-reach, reach)] * n)


def landscape(n, neighbours, seed):
    """Two NK landscapes (Kauffman, "The Origins of Order"): sums of random tables."""
    rng = np.random.default_rng(seed)
    others = [rng.choice(np.delete(np.arange(n), i % n), neighbours, False) for i in range(2 * n)]
    links = np.column_stack([np.arange(2 * n) % n, others])
    tables = rng.random((2 * n, 2 ** (neighbours + 1)))

    def fun(X):
        entries = X.astype(int)[:, links] @ 2 ** np.arange(neighbours + 1)
        return {"F": tables[np.arange(2 * n), entries].reshape(-1, 2, n).mean(axis=2)}

    return whole_box(fun, [(0, 1)] * n)


def redundancy(stages, seed):
    """Stages in series, each of 1 to 4 parts of one grade: the chance of failure against cost."""
    rng = np.random.default_rng(seed)
    failing, prices = rng.uniform(0.1, 0.3, stages), rng.uniform(1, 4, stages)
    weights = rng.uniform(2, 8, stages)

    def fun(X):
        counts, grades = X[:, :stages], X[:, stages:]
        working = (1 - (failing / grades) ** counts).prod(axis=1)
        cost = (grades**1.5 * (counts + np.exp(counts / 4))) @ prices
        weight = (counts * np.exp(counts / 4)) @ weights
        return {"F": np.column_stack([1 - working, cost]), "G": weight[:, None] / weights.sum() - 6}

    return whole_box(fun, [(1, 4)] * stages + [(1, 3)] * stages)
