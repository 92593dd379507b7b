"""The points that are returned: never much worse than the best that were evaluated."""

import numpy as np

from ..._evaluation.points import Points
from ..._pointsets.unchecked import nondominated_mask
from ..._search.volumes import best_rows
from . import tuning
from .search.archive import Archive


def choose(archive: Archive, even: Points | None) -> Points | None:
    """The `even` points, or else those of the archive that have the most hypervolume.

    Without a contest, the even ones stand if nothing evaluated is a spacing beyond them. After one,
    they must have as much hypervolume; or, if roughly stationary, all but the resolution.
    """
    run, seen = archive.run, archive.evaluator.history.best()
    if even and seen and run.findings.gaining is None:
        beyond = even.F - archive.spacing * run.evaluator.sizes[: archive.m]
        if not nondominated_mask(np.concatenate([beyond, seen.F]))[len(even) :].any():
            return even
    archive.update()
    if not archive.feasible:
        return even
    F = archive.points.F
    best = archive.points[best_rows(run, F, F)]
    if not even:
        return best
    rough = np.median(even.stationarity) < tuning.ROUGHLY
    worth = archive.resolution * (1 if rough else tuning.RAY_ERROR * (archive.m > 2))
    return even if archive.lead_over(even) - archive.lead_over(best) <= worth else best
