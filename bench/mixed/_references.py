"""What our fronts are judged against: true fronts, their best points, and the peer's fronts."""

import json
from zlib import crc32

import numpy as np

import moocore

from ..peers._client import cache_folder, start_worker
from ..problems import normalised, normalised_hypervolume
from ._case import N_POINTS
from ._catalogue import case

_ROUNDING = 1e-7  # of a constraint, in its own units
_MOST_ROWS = 4000  # of a dense front, for the choice of its best points


def feasible_front(problem, X):
    F, G = problem.values(X)
    F = F[(G <= _ROUNDING).all(axis=1) & problem.is_legal(X)]
    return moocore.filter_dominated(F) if len(F) else F


def enumerated(problem):
    fronts = [feasible_front(problem, X) for X in problem.candidates()]
    return moocore.filter_dominated(np.concatenate(fronts))


def true_front(name):
    """The front, and the hypervolume of its best points; None if it cannot be enumerated."""
    if case(name).candidates is None:
        return None

    def compute():
        front = enumerated(case(name))
        return {"front": front, "volume": best_volume(front)}

    found = _cached(name, "true", compute)
    return found["front"], float(found["volume"])


def peer_run(name, seed):
    """Its last population X, its `nfev`, and its `seconds` when it was cached."""

    def compute():
        with start_worker("bench.mixed._peer") as process:
            reply = process.communicate(json.dumps([name, seed]) + "\n")[0]
        if process.returncode:
            raise RuntimeError(f"the peer failed on {name} with seed {seed}")
        return json.loads(reply)

    return _cached(name, f"nsga2-{seed}", compute)


def best_volume(front, count=N_POINTS):
    """Exact for two objectives. For more, a greedy choice is improved by exchanges."""
    if len(front) <= count:
        return normalised_hypervolume(front, front)
    U = normalised(front, front)
    if U.shape[1] > 2:
        return normalised_hypervolume(front[_exchanged(U, count)], front)
    U = U[U[:, 0].argsort()]
    kept = np.arange(len(U))
    for _ in range(len(U)):  # each pass drops the least useful of every other point, at most
        if len(kept) <= _MOST_ROWS:
            break
        alone = moocore.hv_contributions(U[kept], [1.1, 1.1])[1:-1:2]
        kept = np.delete(kept, 1 + 2 * alone.argsort()[: len(kept) // 10])
    w, h = (1.1 - U[kept]).T
    strips = np.where(h[:, None] < h, w * (h - h[:, None]), -np.inf)
    areas = w * h
    for _ in range(count - 1):
        areas = np.maximum(areas, (areas[:, None] + strips).max(axis=0))
    return areas.max() / 1.1**2


def _exchanged(U, count):
    volume, rows = moocore.Hypervolume(np.full(U.shape[1], 1.1)), []

    def best_beside(rows):
        return max(range(len(U)), key=lambda row: volume(U[[*rows, row]]))

    for _ in range(count):
        rows.append(best_beside(rows))
    for _ in range(5 * count):
        rows = [*rows[1:], best_beside(rows[1:])]
    return rows


def _cached(name, label, compute):
    """The folder's name changes with the problem's formulas, so nothing stale is reused."""
    problem = case(name)
    lb, ub = np.transpose(problem.bounds)
    X = np.random.default_rng(0).uniform(lb, ub, (4, len(lb)))
    X = np.where(problem.integers, np.rint(X), X)
    code = crc32(np.hstack([X, *problem.values(X)]).astype(np.float32).tobytes())
    path = cache_folder() / "mixed" / f"{name}-{code:08x}" / f"{label}.npz"
    if not path.exists():
        found = compute()
        path.parent.mkdir(parents=True, exist_ok=True)
        np.savez(unfinished := path.with_suffix(".part.npz"), **found)
        unfinished.replace(path)
    with np.load(path) as saved:
        return dict(saved)
