"""The default method: find the ends, look for better basins, fill the gaps, and space evenly."""

from dataclasses import dataclass

import numpy as np

from ..._evaluation.evaluator import Stop
from ..._kernels.spacing import nearest
from ..._points import Points
from ..._run import Run
from .. import Method
from ..options import flag
from ..starts import first_points
from .curves import Places, chosen, fill_places
from .ends import first_ends, push_ends
from .evolution import RESCUE, evolve
from .exploring import Explorer
from .front import Front
from .gaps import Gaps
from .mesh import connect
from .surfaces import cover, outward_steps

_SAMPLE = 32
_LEVELS = 14
_SEARCHES = 4
_PLACINGS = 4
_WIDENINGS = 3
_SURFACE_SPACING = 0.35
_SEG = 1.6
_SURF = 3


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
            explorer.survey(broken=gaps.any_missed or search > 0)
        if not explorer.follow_leads(gaps, spacing):
            break
        push_ends(front)
        spacing = outline(front, gaps)

    front.spare, front.short = 0, False
    points = place_evenly(front, gaps, spacing)
    if np.mean(points.stationarity <= run.tol) < 0.5 or len(points) < run.n_points / 2:
        points = evolve(run, points, sample, rescue) or points
    if front.short or run.evaluator.remaining == 0:
        raise Stop("max_evals", points)
    return points


def outline(front: Front, gaps: Gaps) -> float:
    """Fill the largest gaps with rough points. Returns the length of the longest open edge."""
    run = front.run
    segments = max(_SEG * np.sqrt(run.n_points), 8)
    spacing, widenings = np.inf, _WIDENINGS
    for _ in range(_LEVELS):
        mesh, outward = connect(front.U), []
        most = int(min(4 * segments, run.evaluator.remaining - run.n_points))
        if mesh.path is not None:
            spacing = np.sqrt(front.m) / segments
        else:
            spacing = _SURFACE_SPACING
            if widenings and len(front) > 2 * front.m:
                outward = outward_steps(front, mesh)
            room = int(_SURF * segments) - len(front)
            most = min(most, room if room > segments / 2 else len(outward) * front.m)
        known = np.concatenate([front.U, mesh.middles])
        reached = gaps.split(mesh, spacing, most, outward)
        if reached is None:
            break
        if outward:
            grew = (nearest(reached, known)[1] > 0.4 * np.median(mesh.lengths)).any()
            widenings = widenings - 1 if grew else 0
    return spacing if mesh.path is not None else max(spacing, np.median(mesh.lengths) / 2)


def place_evenly(front: Front, gaps: Gaps, spacing: float) -> Points:
    run = front.run
    mesh = connect(front.U)
    if mesh.path is None:
        rows = cover(front, gaps, mesh)
        return front.points[rows]
    for placing in range(_PLACINGS + 1):
        places = Places(mesh, gaps.broken(mesh) & (mesh.lengths > spacing), run.n_points)
        if placing == _PLACINGS or not fill_places(front, gaps, places):
            break
        spacing = min(spacing, 1.6 * places.spacing)
        for _ in range(_LEVELS // 3):
            mesh = connect(front.U)
            most = int(min(run.n_points, run.evaluator.remaining))
            if gaps.split(mesh, spacing, most) is None:
                break
        mesh = connect(front.U)
        if mesh.path is None:
            rows = cover(front, gaps, mesh)
            return front.points[rows]
    return front.points[chosen(front, places)]


def _keep_back(front: Front, share: float) -> None:
    remaining = front.run.evaluator.remaining
    front.spare = share * remaining if remaining < np.inf else 0.0


METHODS = (Method("auto", auto, Options),)
