"""The global search: a test of whether there is one basin, and if not, a contest of moves.

**The test.** With one basin, every descent lands on the known front, wherever it starts. With many,
few do. Wald's sequential test tells the two apart in the fewest trials: `doubt` falls with each
landing on the front, and rises with each elsewhere, until it reaches zero or `RUGGED`. The floors
of valleys along a few lines are cheap landings, and set where it starts. Descents that are merely
slow prove nothing, so the test soon ends if there are only those, unless the budget is tight.

**The contest.** Otherwise the moves of `landings` and `populations` compete with polishing for the
evaluations, as `contest` derives.
"""

from collections.abc import Callable

import numpy as np

from .. import tuning
from ..polishing import Polisher
from .archive import Archive
from .contest import Terms, compete
from .landings import Landings
from .populations import Populations


class Search:
    def __init__(self, polisher: Polisher, archive: Archive):
        self.polisher, self.archive, self.run = polisher, archive, archive.run
        self.landings, self.populations = Landings(polisher.front, archive), Populations(archive)
        self._free = self.run.evaluator.layout.q == 0  # no random step keeps to an equality

    @property
    def may_rescue(self) -> bool:
        """Whether a contest could help where descents failed. On a kink that takes free moves."""
        findings = self.run.findings
        hopeless = findings.lone_point or (findings.kinked and not self._free)
        return findings.gaining is None and not hopeless

    def is_rugged(self, hurried: bool) -> bool:
        """The test. When `hurried` by a budget, a descent that lands nowhere counts against."""
        run, landings = self.run, self.landings
        doubt, layout = tuning.MISS * landings.glance(), run.evaluator.layout
        run.findings.other_basins, missed = doubt > 0, False
        # Constraints make basins that no line meets. On a large model, a descent is too dear.
        doubt += tuning.DOUBT * (1 + (layout.size > layout.m)) * (not run.large)
        for trial in range(tuning.TRIALS):
            idle = trial >= tuning.IDLE_TRIALS and not (hurried or missed)
            if idle or not 0 < doubt < tuning.RUGGED:
                break
            hits, misses, lost = landings.witness(min(doubt, tuning.DOUBT), hurried)
            missed |= misses > 0
            run.findings.other_basins |= missed
            doubt += tuning.MISS * (misses + hurried * lost) - hits
        return doubt >= (1 if hurried else tuning.RUGGED)

    def look_for_pieces(self) -> None:
        """More front may lie straight on from its ends; and if it has gaps, off to any side."""
        front, broken = self.polisher.front, self.polisher.gaps.are_real
        self.landings.look_ahead()
        if (broken or front.hollow) and front.affords(3 * tuning.POPULATION):
            self.landings.glance()
            if self._free:
                self.populations.mix(front.points)

    def moves(self) -> list[Callable[[], None]]:
        few = self.run.evaluator.variables.n <= tuning.MOST_ADAPTED
        free = [self.populations.adapt] * few + [self.populations.breed]
        return [self.landings.walk, self.landings.restart, *free * self._free, self.polish]

    def polish(self) -> None:
        """For a gradient of each point. Once an outline is begun, wait while few points lead."""
        run, front = self.run, self.polisher.front
        if len(self.archive.spread) > tuning.RIPE or (self.archive.feasible and not front):
            allowed, left = run.n_points * (1 + run.jacobian_cost), run.evaluator.remaining
            front.spare = left - allowed if allowed < left < np.inf else 0
            self.polisher.catch_up(self.archive.points)
            front.spare = 0

    def go_on(self, kept_back: float) -> None:
        """The contest, which leaves up to this share of the budget for the points to converge."""
        run, evaluator = self.run, self.run.evaluator
        sweeps = tuning.TO_FINISH * (run.n_points + tuning.FOR_ENDS)
        finish, n = sweeps * (1 + run.jacobian_cost), evaluator.variables.n
        budget, patience = evaluator.max_evals, float(tuning.PATIENCE * n)
        if budget == np.inf:
            budget, patience = evaluator.nfev + tuning.UNBUDGETED, sweeps * (n + 1) / 2
        patience = min(patience, tuning.OF_BUDGET * budget)
        evaluator.history.hold(0 if run.large else tuning.ARCHIVE)
        self.polisher.front.spare = 0
        last = budget - min(finish, kept_back * budget)
        terms = Terms(lambda: patience, patience, last, finish, tuning.POPULATION, tuning.PATIENCE)
        compete(self.archive, self.moves(), terms)
