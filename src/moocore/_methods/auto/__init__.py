"""The default method: find the ends, look for better basins, fill the gaps, and space evenly."""

from dataclasses import dataclass

import numpy as np

from ..._evaluation.evaluator import Stop
from ..._evaluation.points import Points
from ..._search.local import polished
from ..._search.method import Method
from ..._search.options import flag
from ..._search.run import Run
from ..._search.starts import first_points
from .curves import trace
from .ends import first_ends, push_ends
from .evidence import prove_ends, prove_gaps, with_ends
from .evolution import RESCUE, evolve
from .exploring import Explorer
from .front import Front
from .gaps import Gaps
from .kinks import evolution_allowance
from .outline import outline
from .surfaces import cover

_SAMPLE = 32
_SEARCHES = 4


@dataclass(frozen=True)
class Options:
    global_search: bool = flag(True)


def auto(run: Run, options: Options) -> Points | None:
    sample = Points.join(first_points(run, _SAMPLE))
    front = Front(run, sample)
    gaps, explorer = Gaps(front), Explorer(front, sample)
    rescue = RESCUE._replace(size=max(run.n_points, RESCUE.size // 2))

    _keep_back(front, 0.5)
    first_ends(front, sample)
    if len(front) == 0:
        found = evolve(run, sample, sample[:0], rescue._replace(until_feasible=True))
        if found is not None:
            first_ends(front, found, reach=0.05)
        if len(front) == 0:
            return None
    _keep_back(front, 0.5)
    push_ends(front, first=options.global_search and explorer.leave_basin())

    _keep_back(front, 0.4)
    spacing = outline(front, gaps)
    for search in range(_SEARCHES):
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
    if np.mean(points.stationarity <= run.tol) < 0.5 or len(points) < run.n_points / 2:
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
