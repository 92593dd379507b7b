"""The contest of moves for the evaluations.

No move suits every rugged problem, and which one pays changes during a run. So each has a *rate*,
the hypervolume that it has lately added to the archive for each evaluation, and a share of the
evaluations in proportion to that rate plus a floor. The floor keeps every rate up to date, and once
gains are too small to show in `n_points` points, it makes the shares equal. The next turn goes to
the move that is owed the most turns. The contest ends when it has gone as long without progress as
it took to make the last, or a set share of that, but not before its patience is spent.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...._arrays import Floats
from .. import tuning
from .archive import Archive


class Terms(NamedTuple):
    """Costs and times are in evaluations."""

    patience: Callable[[], float]  # the least wait for progress, as things stand
    span: float  # progress that would take longer is too slow to set the shares
    last: float  # the count at which the contest must end
    finish: float  # what the points need afterwards
    least_turn: float  # that a move is charged
    first_turn: float  # what one is expected to cost before it has been tried
    favour: Floats | float = 1.0  # multiplies each move's share
    persistence: float = 1.0  # the share of the time to the last progress that it waits for more


def compete(archive: Archive, moves: Sequence[Callable[[], None]], terms: Terms) -> None:
    findings, evaluator = archive.run.findings, archive.evaluator
    rates, untried = np.full(len(moves), tuning.FIRST_RATE), set(range(len(moves)))
    costs, waited = np.full((2, len(moves)), float(terms.first_turn))
    archive.update()
    mark, spent, idle = archive.mark(), 0.0, 0.0
    while evaluator.nfev < terms.last:
        findings.gaining = idle <= spent / 4
        floor = tuning.FLOOR * archive.resolution / terms.span
        shares = terms.favour * (rates + rates.mean() + floor)
        k = int((shares * waited / costs).argmax())
        gain, cost = _turn(archive, moves[k], terms.least_turn)
        rates[k] = max(gain, 0) / cost + tuning.MEMORY * rates[k] * (k not in untried)
        costs[k], waited[k], untried = cost, 0, untried - {k}
        waited, spent, idle = waited + cost, spent + cost, idle + cost
        if archive.has_passed(mark):
            mark, idle = archive.mark(), 0.0
        # The last of a budget is better spent on converging than on a search that is idle.
        wait = max(terms.patience(), terms.persistence * (spent - idle))
        enough = terms.finish / 3 if evaluator.remaining < terms.finish else wait
        if idle > enough and not untried:
            findings.gaining = False
            return


def _turn(archive: Archive, move: Callable[[], None], least: float) -> tuple[float, float]:
    """The gain and the cost."""
    evaluator, before = archive.evaluator, archive.reached
    nfev, njev = evaluator.nfev, evaluator.njev
    move()
    archive.update()
    cost = evaluator.nfev - nfev + tuning.JACOBIAN * (evaluator.njev - njev)
    return archive.lead_over(before), max(cost, least)
