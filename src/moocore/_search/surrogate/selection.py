"""The points that are returned."""

import numpy as np

from ..._arrays import Floats, Indices
from ..._pointsets.unchecked import nondominated_mask
from ..run import Run
from . import tuning
from .gains import Gauge, Ranges, draw_rays

_ASTRAY = 3.0  # ranges from the ideal point


def best_rows(run: Run, F: Floats, smooth: Floats) -> Indices:
    """At most `n_points` of the rows that are nondominated in F: each objective's best, and then
    those that add most hypervolume. `smooth` is F without its noise."""
    rows = np.flatnonzero(nondominated_mask(np.ascontiguousarray(F)))
    ranges = Ranges.of(smooth[rows])
    rows = rows[(ranges.scaled(smooth[rows]) < _ASTRAY).all(axis=1)]
    if len(rows) <= run.n_points:
        return rows
    U = ranges.scaled(smooth[rows])
    ends = np.unique((U + tuning.TRADE_OFF * U.sum(axis=1, keepdims=True)).argmin(axis=0))
    ends = rows[ends[: run.n_points]]
    gauge = Gauge(ranges, smooth[ends], draw_rays(run.rng, F.shape[1], tuning.FINAL_RAYS))
    return np.append(ends, rows[gauge.choose_known(smooth[rows], run.n_points - len(ends))[0]])
