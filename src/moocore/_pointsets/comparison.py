"""Measures for comparing solvers.

A is one solver's front, and R the nondominated union of A and `ref`, the other solvers' points.
"""

import numpy as np
from numpy.typing import ArrayLike

from .._kernels.pointsets.points import reject_nan
from . import unchecked
from .inputs import Senses, as_floats, require_finite, signs_of, with_reference_set


def purity(
    points: ArrayLike,
    ref: ArrayLike,
    *,
    share: bool = False,
    maximize: Senses = False,
    maximise: Senses | None = None,
) -> float:
    """|R| / |A ∩ R|, for A the points and R the nondominated union of A and `ref`.

    Smaller is better, and it is infinite if no point is in R; compare fronts of equal size. With
    `share` it is |A ∩ R| / |A| instead, and larger is better. Duplicates count once.
    """
    A, others = with_reference_set(points, ref)
    reject_nan(A, "points")
    reject_nan(others, "ref")
    _, in_front = _pool(A, others, maximize, maximise)
    common = int(in_front[: len(A)].sum())  # A comes first, so its copy of a point is the one kept
    if share:
        return common / len(np.unique(A, axis=0)) if common else 0.0
    return int(in_front.sum()) / common if common else np.inf


def gamma_spread(
    points: ArrayLike, ref: ArrayLike, *, maximize: Senses = False, maximise: Senses | None = None
) -> float:
    """The largest gap in any objective, between neighbouring points or out to an end of R.

    R is the nondominated union of the points and `ref`. An empty set scores inf.
    """
    gaps = _gaps(points, ref, maximize, maximise)
    return np.inf if gaps is None else float(gaps.max())


def delta_spread(
    points: ArrayLike, ref: ArrayLike, *, maximize: Senses = False, maximise: Senses | None = None
) -> float:
    """How uneven the gaps are in the worst objective: 0 for even gaps that reach the ends of R.

    R is the nondominated union of the points and `ref`. An empty set scores inf.
    """
    gaps = _gaps(points, ref, maximize, maximise)
    if gaps is None:
        return np.inf
    ends, inner = gaps[0] + gaps[-1], gaps[1:-1]
    length = inner.sum(axis=0)
    unevenness = ends + np.abs(inner - length / max(len(inner), 1)).sum(axis=0)
    total = ends + length
    return float((unevenness / np.where(total > 0, total, 1.0)).max())


def performance_profile(
    costs: ArrayLike, taus: ArrayLike | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Dolan and Moré's profile of `costs`, a row for each problem and a column for each solver.

    Returns `(taus, rho)`: `rho[i, s]` is the share of problems on which solver `s` cost at most
    `taus[i]` times the best. Mark a failure with inf. By default `taus` is every ratio at which
    some profile rises.
    """
    table = as_floats(costs, "costs")
    if table.ndim != 2 or not table.size:
        raise ValueError(f"costs must have shape (problems, solvers), not {table.shape}")
    reject_nan(table, "costs")
    if (table < 0).any():
        row = (table < 0).any(axis=1).argmax()
        raise ValueError(f"costs is negative in row {row}; ratios need costs of 0 or more")
    best = table.min(axis=1, keepdims=True)
    with np.errstate(all="ignore"):
        ratios = np.where(table == best, 1.0, table / best)
    ratios[np.isinf(table)] = np.inf

    if taus is None:
        levels = np.union1d(ratios[np.isfinite(ratios)], 1.0)
    else:
        levels = np.array(as_floats(taus, "taus"), ndmin=1)
        if levels.ndim != 1 or np.isnan(levels).any():
            raise ValueError("taus must be a number or a flat list of numbers, without NaN")
    solved = [
        np.searchsorted(np.sort(ratio[np.isfinite(cost)]), levels, side="right")
        for ratio, cost in zip(ratios.T, table.T, strict=True)
    ]
    return levels, np.column_stack(solved) / len(table)


def _pool(
    A: np.ndarray, others: np.ndarray, maximize: Senses, maximise: Senses | None
) -> tuple[np.ndarray, np.ndarray]:
    """All points, those of A first, and a mask of R among them."""
    union = np.vstack([A, others])
    signs = signs_of(maximize, maximise, A.shape[1])
    return union, unchecked.nondominated_mask(union if signs is None else union * signs)


def _gaps(
    points: ArrayLike, ref: ArrayLike, maximize: Senses, maximise: Senses | None
) -> np.ndarray | None:
    """The gaps d_0 to d_N, a column for each objective, or None for an empty set."""
    A, others = with_reference_set(points, ref)
    require_finite(A, "points")
    require_finite(others, "ref")
    union, in_front = _pool(A, others, maximize, maximise)
    if not len(A):
        return None
    R = union[in_front]
    return np.abs(np.diff(np.vstack([R.min(axis=0), np.sort(A, axis=0), R.max(axis=0)]), axis=0))
