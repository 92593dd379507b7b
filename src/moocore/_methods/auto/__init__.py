"""The default method: find the ends, look for better basins, fill the gaps, and space evenly.

`docs/auto.md` describes the stages, and `tuning` holds their numbers. The words used throughout:

end         The point where one objective is least. The ends give the objectives their ranges.
ideal       The least value of each objective so far.
curve       A front of one dimension, whatever the number of objectives. Any other is a *surface*.
rim         The boundary of a surface: where an objective is at its least, or does not matter.
outline     A coarse set of points that spans the front, from which the final ones are predicted.
mesh        The edges that join neighbouring points. On a curve they form a path.
spacing     The length of edge that a stage aims for.
place       Where on the front one of the final, even points should be.
prediction  A start for a new point, blended from its *parents*, and the *target* it should reach.
attempt     Any evaluated start, with its goal and the curvature that it inherits.
gap         An edge on which a prediction missed its target. True gaps part the front into *pieces*.
lead        An evaluated point that the outline neither dominates nor passes near: a hint of more
            front, from which a descent starts.
rough       Solved only well enough to show the way. A *fine* descent solves to the run's tolerance,
            or as far as it will go, and leaves its point *polished*.
"""

from dataclasses import dataclass

import numpy as np

from ..._evaluation.evaluator import Stop
from ..._evaluation.points import Points
from ..._search.local import polished
from ..._search.method import Method
from ..._search.options import count, flag
from ..._search.run import Run
from ..._search.starts import first_points
from . import tuning
from .curves import trace
from .dear import is_dear, model_first, with_reserve
from .ends import first_ends, push_ends
from .evidence import prove_ends, prove_gaps, with_ends
from .evolution import RESCUE, evolve
from .exploring import Explorer
from .front import Front
from .gaps import Gaps
from .kinks import evolution_allowance
from .outline import outline
from .surfaces import cover


@dataclass(frozen=True)
class Options:
    global_search: bool = flag(True)
    surrogate: bool = flag(True)
    batch_size: int | None = count(None)


def auto(run: Run, options: Options) -> Points | None:
    if options.surrogate and run.evaluator.nfev == 0 and is_dear(run, options.batch_size):
        model_first(run, options.batch_size)
    if run.findings.reserve is None:
        return descents(run, options)
    return with_reserve(run, lambda: descents(run, options))


def descents(run: Run, options: Options) -> Points | None:
    sample = Points.join(first_points(run, tuning.SAMPLE))
    front = Front(run, sample)
    gaps, explorer = Gaps(front), Explorer(front, sample)
    rescue = RESCUE._replace(size=max(run.n_points, RESCUE.size // 2))

    _keep_back(front, tuning.SPARE_AFTER_ENDS)
    first_ends(front, sample)
    if len(front) == 0:
        found = evolve(run, sample, sample[:0], rescue._replace(until_feasible=True))
        if found is not None:
            first_ends(front, found, reach=tuning.REACH_FROM_FRONT)
        if len(front) == 0:
            return None
    _keep_back(front, tuning.SPARE_AFTER_ENDS)
    push_ends(front, first=options.global_search and explorer.leave_basin())

    _keep_back(front, tuning.SPARE_AFTER_SEARCH)
    spacing = outline(front, gaps)
    for search in range(tuning.SEARCHES):
        if options.global_search:
            explorer.survey(broken=gaps.any_missed, fruitful=search > 0)
        if not (explorer.follow_leads(gaps, spacing) or front.shrunk):
            break
        push_ends(front)
        spacing = outline(front, gaps)

    front.spare, front.short = 0, False
    if prove_ends(front):
        front.rescale()
        spacing = outline(front, gaps)
    points = place_evenly(front, gaps, spacing)
    converged = np.mean(points.stationarity <= run.tol)
    if converged < tuning.RESCUE_BELOW or len(points) < tuning.RESCUE_BELOW * run.n_points:
        generations = int(min(rescue.generations, evolution_allowance(run) / rescue.size))
        points = evolve(run, points, sample, rescue._replace(generations=generations)) or points
    elif not (front.short or run.mostly_converged(points.stationarity)):
        # Inherited curvature may have misled them, so they try once more without it.
        rest = points.stationarity > run.tol
        points[rest] = polished(run, points[rest], points[rest], spare=0)
    if not front.short and run.mostly_converged(points.stationarity):
        prove_gaps(front, points)
    if front.short or run.evaluator.remaining == 0:
        raise Stop("max_evals", points)
    return points


def place_evenly(front: Front, gaps: Gaps, spacing: float) -> Points:
    rows = trace(front, gaps, spacing)
    if rows is None:
        rows = cover(front, gaps)
    return front.points[with_ends(front, rows)]


def _keep_back(front: Front, share: float) -> None:
    """Save this share of the remaining budget for later stages."""
    remaining = front.run.evaluator.remaining
    front.spare = share * remaining if remaining < np.inf else 0.0


METHODS = (Method("auto", auto, Options),)
