"""The default method for a problem with integer or catalogue variables.

`docs/discrete.md` describes it, and `tuning` holds its numbers. An *assignment* gives each discrete
variable a value. The front is the best of what the assignments give: a point each if no variable is
continuous, and otherwise a piece of front each, which SQP finds with the assignment held.

1. A small space without continuous variables is enumerated.
2. Otherwise moves from a sample compete for the evaluations, in the global search's contest. One
   walks quadratic models of the neighbourhood (`models`, `guide`), which on a smooth problem find
   most of the front. The others need no model (`moves`), and take over where it misleads.
   With continuous variables, each trial is a descent (`trials`), and one more move fills the
   pieces and finds where they cross (`pieces`).
3. Exact models are searched beyond each end, and the assignments that are one step from the front
   are tried (`checks`).
4. The final points are spaced along the pieces (`placing`).
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from ...._evaluation.evaluator import Stop
from ...._evaluation.points import Points
from ...._search.lattice import Lattice
from ...._search.lattice.openings import working_sample
from ...._search.local.choice import keep_dense
from ...._search.run import Run
from ...._search.scaling.mixed import calibrate
from ...._search.volumes import best_points
from .. import tuning as shared
from ..choice import choose
from ..costs import sweep_cost
from ..search.contest import Terms, compete
from ..search.landings import Landings
from . import moves, tuning
from .checks import check_cost, check_pieces, checked_points
from .guide import Guide
from .pieces import Pieces
from .placing import place
from .record import Record
from .trials import Descents, Trials

Move = Callable[[], None]


def search(run: Run, known: Points | None, globally: bool) -> Points | None:
    """From the points that are `known`, or else from a sample."""
    keep_dense(run)
    lattice, evaluator = Lattice(run), run.evaluator
    try:
        sample = known or working_sample(lattice)
        calibrate(run, sample[: shared.SAMPLE])  # later ones crowd at the constraints
        record = Record(lattice, sample)
        return (_mixed if lattice.mixed else _wholly_discrete)(record, globally)
    except Stop as stop:
        best = evaluator.history.best() if evaluator.ready else None
        raise Stop(stop.status, stop.front or (best and best_points(run, best))) from None


def _wholly_discrete(record: Record, globally: bool) -> Points | None:
    trials = Trials(record)
    guide = Guide(trials)
    listed: dict[str, Move] = {"guide": guide, **_plain_moves(trials, globally)}
    if globally:
        listed["restart"] = partial(moves.climb, record)
    _hold_contest(record, listed, check_cost(record), lambda: globally and not guide.is_exact)
    if guide.is_exact and record.feasible and record.run.findings.gaining is False:
        guide.push_ends()
    return _unless_cut(record, checked_points(record, guide) if record.feasible else None)


def _mixed(record: Record, globally: bool) -> Points | None:
    run, trials = record.run, Descents(record)
    pieces = Pieces(trials)
    trials.descend(*record.parents(tuning.DESCENTS))
    trials.follow_scales()
    listed: dict[str, Move] = {"guide": Guide(trials), "polish": pieces.polish}
    listed |= _plain_moves(trials, globally)
    if globally:
        listed["restart"] = partial(moves.restart, trials)
        if moves.sees_valleys(trials):
            listed["walk"] = partial(moves.walk, pieces, Landings(trials.front, record))

    def turn(move: Move) -> None:
        move()
        pieces.catch_up()

    finish = tuning.TO_FINISH * sweep_cost(run)
    turns: dict[str, Move] = {name: partial(turn, move) for name, move in listed.items()}
    _hold_contest(record, turns, finish, lambda: "walk" in listed)
    if run.evaluator.remaining > finish:
        trials.front.spare = finish
        check_pieces(pieces)
        trials.front.spare, trials.front.short = 0, False
    record.outline = record.outline[:0]
    points = place(pieces) if record.feasible else None
    if trials.front.short or run.evaluator.remaining == 0:
        raise Stop("max_evals")
    if points and not run.mostly_converged(points.stationarity):  # gradients have misled
        points = choose(record, points)
    return _unless_cut(record, points)


def _unless_cut(record: Record, points: Points | None) -> Points | None:
    """Sound points are no success if the budget ended a search that was still finding better."""
    if record.run.findings.gaining is not False and record.evaluator.max_evals < np.inf:
        raise Stop("max_evals", points)
    return points


def _plain_moves(trials: Trials, globally: bool) -> dict[str, Move]:
    grid = trials.lattice.grid
    far = [moves.leap] * bool((grid.last - grid.first > 1).any()) + [moves.breed]
    return {move.__name__: partial(move, trials) for move in [moves.step, *far * globally]}


def _hold_contest(
    record: Record, listed: dict[str, Move], finish: float, is_rugged: Callable[[], bool]
) -> None:
    run, evaluator = record.run, record.evaluator
    budget = evaluator.max_evals if evaluator.max_evals < np.inf else shared.UNBUDGETED
    least = tuning.PATIENCE + tuning.PATIENCE_PER_VARIABLE * evaluator.variables.n
    least *= (1 + run.jacobian_cost) ** 0.5

    def patience() -> float:
        return max(least, min(tuning.RUGGED * least, shared.OF_BUDGET * budget) * is_rugged())

    kept = min(finish, tuning.KEPT_BACK * budget)
    # A part of the placing is worth having, but a part of the checks would gain nothing.
    last = budget - kept * (record.lattice.mixed or kept == finish)
    favour = np.array([tuning.FAVOUR[name] for name in listed])
    turn = max(tuning.TURN, evaluator.variables.n / 2)  # a turn's own work grows with them
    terms = Terms(patience, tuning.SPAN, last, finish, turn, turn, favour, tuning.PERSISTENCE)
    compete(record, [*listed.values()], terms)
