"""Which points a round's models are fitted to, and the box in which they are trusted.

The *whole* view has the whole region. A local one has the points that are nearest to the *front*,
or to one *spot* on it, and only their box. There a wall, a wide box or a far ripple cannot blur the
models, and as points gather it shrinks by itself.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ..._arrays import Floats, Indices
from ..._kernels.pointsets.spacing import farthest_first, nearest
from ..region import Region
from . import tuning
from .archive import Archive
from .legal import with_whole_steps

_NARROWEST = 1e-12  # of the whole region


class Kind(IntEnum):
    WHOLE = 0
    FRONT = 1
    SPOT = 2


class View(NamedTuple):
    """Rows of the archive, and the leaders that lie in the region. One leader is in `rows`."""

    rows: Indices
    leaders: Indices
    region: Region


class Turns:
    """The view with the most credit goes next. Its credit is then the gain that it brought, and
    the others are credited with some of what it promised in vain."""

    def __init__(self) -> None:
        self._credit, self._absence = np.zeros(len(Kind)), 0

    def next(self) -> Kind:
        overdue = self._absence >= tuning.LONGEST_ABSENCE
        return Kind.WHOLE if overdue else Kind(int(self._credit.argmax()))

    def note(self, kind: Kind, expected: float, gained: float) -> None:
        regret = max(expected - gained, 0.0) if gained else max(expected, 1e-300)
        self._credit = tuning.FADING * self._credit + tuning.REGRET * regret
        self._credit[kind] = gained
        self._absence = 0 if kind == Kind.WHOLE else self._absence + 1


def view_of(kind: Kind, archive: Archive, whole: Region) -> View:
    rng, leaders, n = archive.run.rng, archive.leaders(), archive.Z.shape[1]
    T, rows, region = whole.to_unit(archive.Z), np.arange(len(archive)), whole
    most = int(np.clip(tuning.DATA_PER_VARIABLE * n, tuning.LEAST_DATA, tuning.MOST_DATA))
    if kind != Kind.WHOLE:
        share = rng.uniform(tuning.LEAST_LOCAL_SHARE, tuning.MOST_LOCAL_SHARE)
        if kind == Kind.FRONT:
            centres, count = leaders, len(leaders) + int(share * (len(T) - len(leaders)))
        else:
            centres, count = rng.choice(leaders, 1), min(int(share * len(T)), most)
        distances = nearest(T, T[centres])[1]
        rows = np.argsort(distances, kind="stable")[: max(count, 2 * n + 8)]
        near = distances[rows[min(len(centres) + n + 2, len(rows) - 1)]]
        rows = rows[distances[rows] <= tuning.REMOTE * max(near, np.ptp(T[centres], axis=0).max())]
        region = with_whole_steps(archive.run, _around(archive.Z[np.union1d(rows, centres)], whole))
        rows = np.flatnonzero(region.holds(archive.Z))
        leaders = np.intersect1d(leaders, rows)
    if len(rows) > most:
        rows = _thinned(region.to_unit(archive.Z), rows, leaders, most)
    return View(rows, leaders, region)


def _nearest_first(T: Floats, centres: Floats) -> Indices:
    return np.argsort(nearest(T, centres)[1], kind="stable")


def _around(Z: Floats, whole: Region) -> Region:
    """A variable on which the points agree is given as much room as the others have."""
    low, high = Z.min(axis=0), Z.max(axis=0)
    widths = (high - low) / whole.width
    pad = tuning.PAD * np.maximum(widths, max(widths.mean(), _NARROWEST)) * whole.width
    return whole.within(np.maximum(low - pad, whole.low), np.minimum(high + pad, whole.high))


def _thinned(T: Floats, rows: Indices, leaders: Indices, most: int) -> Indices:
    """A quarter each: the latest, lest a mistake be repeated; leaders; points near those; any."""
    kept = np.union1d(leaders[:1], rows[-most // 4 :])
    near = rows[_nearest_first(T[rows], T[leaders])[: len(rows) // 2]]
    for pool, quarters in ((leaders, 2), (near, 3), (rows, 4)):
        more, _ = farthest_first(T[pool], T[kept], most * quarters // 4 - len(kept), 0.0)
        kept = np.union1d(kept, pool[more])
    return kept
