"""The default method: find the ends, test for other basins, fill the gaps, and space evenly.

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
gap         An edge on which a prediction missed its target. True gaps part the front into *pieces*,
            which on a surface are *patches*.
atlas       Hessians that were measured at a few points, and serve every descent on the front.
lead        An evaluated point that the outline neither dominates nor passes near: a hint of more
            front, from which a descent starts.
sweep       A gradient for each of n_points points, and some more for the ends.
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
from .choice import choose
from .costs import sweep_cost
from .curves import trace
from .dear import is_dear, model_first, with_reserve
from .ends import first_ends
from .evidence import prove_ends, prove_gaps, with_ends
from .front import Front
from .gaps import Gaps
from .polishing import Polisher
from .search import Search
from .search.archive import Archive
from .surfaces import cover


@dataclass(frozen=True)
class Options:
    global_search: bool = flag(True)
    surrogate: bool = flag(True)
    batch_size: int | None = count(None)


def auto(run: Run, options: Options) -> Points | None:
    if run.evaluator.variables.n_discrete:
        return _on_lattice(run, options)
    _models_if_dear(run, options)
    if run.findings.reserve is None:
        return descents(run, options)
    return with_reserve(run, lambda: descents(run, options))


def _models_if_dear(run: Run, options: Options) -> Points | None:
    dear = options.surrogate and run.evaluator.nfev == 0 and is_dear(run, options.batch_size)
    return model_first(run, options.batch_size) if dear else None


def _on_lattice(run: Run, options: Options) -> Points | None:
    from ..._search.lattice.openings import enumerate_all, small_space  # few runs need them
    from .discrete import search

    if (every := small_space(run)) is not None:
        return enumerate_all(run, every, options.batch_size)
    return search(run, _models_if_dear(run, options), options.global_search)


def descents(run: Run, options: Options) -> Points | None:
    archive = Archive(run, Points.join(first_points(run, tuning.SAMPLE)))
    search = Search(Polisher(Front(run, archive.sample)), archive)
    try:
        if not _outline_one_basin(search, options.global_search) and not _find_basins(search):
            return None
        even = _finish(search)
        points = choose(archive, even)
        if points is not even and run.mostly_converged(even.stationarity):
            points = _polish(run, points)
    except Stop as stop:
        raise Stop(stop.status, choose(archive, stop.front)) from None
    return points


def _outline_one_basin(search: Search, globally: bool) -> bool:
    """Returns false as soon as descents alone prove not to be enough."""
    polisher, front, evaluator = search.polisher, search.polisher.front, search.run.evaluator
    hurried = globally and _is_hurried(search.run)
    ends_by, test_by, outline_by = tuning.FIRST_SHARES if hurried else (None,) * 3
    _keep_back(front, tuning.SPARE_AFTER_ENDS, ends_by)
    first_ends(front, search.archive.sample)
    _keep_back(front, tuning.SPARE_AFTER_ENDS, test_by)
    if len(front) == 0 or (globally and search.is_rugged(hurried)):
        return False
    _keep_back(front, tuning.SPARE_AFTER_SEARCH, outline_by)
    polisher.draw()
    for _ in range(tuning.SEARCHES):
        if globally:
            search.look_for_pieces()
        if not polisher.follow(evaluator.history.best() or front.points):
            break
        polisher.draw()
    return not (hurried and front.short)


def _is_hurried(run: Run) -> bool:
    """Whether descents could use up a budget with which other moves might do better."""
    (least, most), evaluator = tuning.HURRIED, run.evaluator
    few = evaluator.variables.n <= tuning.MOST_ADAPTED
    return few and least <= evaluator.max_evals < most * sweep_cost(run)


def _find_basins(search: Search) -> bool:
    """Returns whether any feasible point was found."""
    run, archive, polisher = search.run, search.archive, search.polisher
    search.go_on(tuning.KEPT_BACK)
    if not archive.feasible:
        return False
    if run.evaluator.remaining < tuning.TO_PLACE * (archive.m - 1) * sweep_cost(run):
        raise Stop("max_evals", _polish(run, choose(archive, None)))
    _keep_back(polisher.front, tuning.SPARE_AFTER_SEARCH)
    polisher.gaps = Gaps(polisher.front)
    for _ in range(tuning.SEARCHES):
        archive.update()
        if not polisher.catch_up(archive.points):
            break
    return True


def _polish(run: Run, points: Points | None) -> Points | None:
    return points and polished(run, points[np.arange(len(points))], points, spare=0)


def _finish(search: Search) -> Points:
    polisher, front, run = search.polisher, search.polisher.front, search.run
    _keep_back(front, 0.0)
    if prove_ends(front):
        front.rescale()
        polisher.draw(ends=False)
    points = _even_points(search)
    if run.findings.unproven_gap is not None and front.affords(sweep_cost(run)):
        # Descents from its middle may only have been slow. Even places approach it from its sides.
        run.findings.unproven_gap, polisher.gaps = None, Gaps(front)
        points = _even_points(search)
    if front.short or run.evaluator.remaining == 0:
        raise Stop("max_evals", points)
    return points


def _even_points(search: Search) -> Points:
    polisher, front, run = search.polisher, search.polisher.front, search.run
    rows = trace(front, polisher.gaps, polisher.spacing)
    rows = with_ends(front, cover(front, polisher.gaps) if rows is None else rows)
    points = front.points[rows]
    converged = np.mean(points.stationarity <= run.tol)
    if converged < tuning.RESCUE_BELOW or len(points) < tuning.RESCUE_BELOW * run.n_points:
        if search.may_rescue and front.affords(1):
            search.go_on(0.0)
    elif not (front.short or run.mostly_converged(points.stationarity)):
        # Inherited curvature may have misled them, so they try once more without it.
        rest = points.stationarity > run.tol
        points[rest] = polished(run, points[rest], points[rest], spare=0)
    if not front.short and run.mostly_converged(points.stationarity):
        prove_gaps(front, points)
    return points


def _keep_back(front: Front, share: float, end_by: float | None = None) -> None:
    """Save a share of what remains for later stages, or else all beyond `end_by` of the budget."""
    evaluator = front.run.evaluator
    spare = share * evaluator.remaining if end_by is None else (1 - end_by) * evaluator.max_evals
    front.spare, front.short = spare if spare < np.inf else 0.0, False


METHODS = (Method("auto", auto, Options, takes_discrete=True),)
