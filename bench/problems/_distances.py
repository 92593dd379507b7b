"""How far points are from a problem's Pareto set, where that set is known."""

import numpy as np
from scipy.optimize import nnls
from scipy.spatial.distance import cdist

from ._copies import free_optimum, original, original_points
from ._families import Quadratic
from ._library import dtlz, sampling


def set_distance(problem, X):
    """Each row's distance to the Pareto set, or None if the set is not known.

    Distances are Euclidean in the variables of the problem that was copied, each divided by its
    range. The open ends of a disconnected set are located to about 1e-6.
    """
    base = original(problem._definition)
    X = original_points(problem._definition, np.atleast_2d(np.asarray(X, dtype=float)))
    width = np.ptp(base.bounds, axis=1)
    name = type(base).__name__
    if isinstance(base, dtlz.DTLZ7):
        P, Y = base.split(X)
        off_pieces = _to_curves(dtlz.DTLZ7(2, 2), np.pad(P.reshape(-1, 1), ((0, 0), (0, 1))))
        return np.linalg.norm(np.hstack([off_pieces.reshape(P.shape), Y]), axis=1)
    if isinstance(base, dtlz.Scalable) and name != "P3":
        if isinstance(base, dtlz.DTLZ5) and base.n_obj > 3:
            return None
        P, Y = base.split(X)
        # A rotated copy has points outside the original box.
        offsets = np.hstack([P - np.clip(P, 0, 1), Y - (free_optimum(base) or 0.0)])
        return np.linalg.norm(offsets / width, axis=1)
    if name == "UF8":  # an upper bound: the path could be nearer at another x1 and x2
        return np.linalg.norm(base.misses(X) / width[2:], axis=1)
    if not base.pareto_curves():
        return _to_weighted_minimisers(base, X) if isinstance(base, Quadratic) else None
    distance = _to_curves(base, np.abs(X) if name == "P1" else X)
    # In these two a whole face of the box maps to one end of the front.
    face = {"TP3": 0, "EP2": 1}.get(name)
    if face is not None:
        distance = np.minimum(distance, np.abs(X[:, face]))
    if name in ("TP4", "TP5"):
        distance = np.minimum(distance, np.abs(1 - X[:, 0]))
    return distance


def distance_function(problem, X):
    """The distance function g of a ZDT, DTLZ, rippled or valley problem, less its least value."""
    base = original(problem._definition)
    if not hasattr(base, "g"):
        raise ValueError(f"{problem.name} has no distance function")
    Y = original_points(problem._definition, np.atleast_2d(X))[:, base.n_obj - 1 :]
    return base.g(Y) - base.g(np.full((1, Y.shape[1]), free_optimum(base) or 0.0))


def _to_curves(definition, X, n_candidates=4):
    """Search the steps of the Pareto curves whose middles are nearest, by ternary search."""
    width = np.ptp(definition.bounds, axis=1)
    start, end = sampling.pareto_steps(definition)
    middles = sampling.points_on_curves(definition, (start + end) / 2)
    nearest = np.argpartition(cdist(X / width, middles / width), n_candidates)[:, :n_candidates]
    # Steps are far shorter at the ends of pieces, so always try the neighbours too.
    nearest = np.clip(np.hstack([nearest - 1, nearest, nearest + 1]), 0, len(start) - 1)
    low, high = start[nearest].ravel(), end[nearest].ravel()
    targets = np.repeat(X, nearest.shape[1], axis=0)

    def distance(s):
        return np.linalg.norm((sampling.points_on_curves(definition, s) - targets) / width, axis=1)

    for _ in range(60):
        left, right = low + (high - low) / 3, high - (high - low) / 3
        go_left = distance(left) < distance(right)
        low, high = np.where(go_left, low, left), np.where(go_left, right, high)
    return np.minimum(distance(low), distance(high)).reshape(nearest.shape).min(axis=1)


def _to_weighted_minimisers(quadratic, X):
    """Gauss-Newton on the weights, from those that make the point most nearly stationary."""
    width = np.ptp(quadratic.bounds, axis=1)
    distances = np.full(len(X), np.inf)
    for p, x in enumerate(X):
        weights = _shortest_combination(quadratic.jacobian(x[None])[0].T)
        for _ in range(8):
            on_set = quadratic.pareto_points(weights[None])
            miss = (on_set[0] - x) / width
            distances[p] = min(distances[p], np.linalg.norm(miss))
            hessian = 2 * np.tensordot(weights, quadratic.hessians, 1)
            moves = -np.linalg.solve(hessian, quadratic.jacobian(on_set)[0].T) / width[:, None]
            weights = _shortest_combination(miss[:, None] + moves)
    return distances


def _shortest_combination(vectors):
    """The convex weights that make the combination of the columns shortest."""
    system = np.vstack([vectors / (np.abs(vectors).max() or 1), np.ones(vectors.shape[1])])
    weights, _ = nnls(system, np.eye(len(system))[-1], maxiter=1000)
    return weights / weights.sum()
