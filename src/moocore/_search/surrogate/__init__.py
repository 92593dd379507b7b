"""The search for dear evaluations: solve models of the problem, and evaluate their best points.

After a first sample (`design`), each round does this:

1. Take a view of the archive: all of it, or the points near the front (`views`).
2. Fit a Gaussian process to each objective and dear constraint, and to failure (`models`).
3. Find the models' front with the local solver, from the most promising candidates (`solving`).
4. Choose, one at a time, the points with the largest expected gain in hypervolume times the chance
   of being feasible (`proposals`), and evaluate them.

Linear constraints are known, so no point is ever asked for outside them (`region`), nor
off the grid of any discrete variables (`legal`).

Only the count of starts depends on the budget, so a longer run repeats a shorter one and goes on.
`docs/surrogate.md` has more, and `tuning` holds the numbers.
"""

from collections.abc import Callable

import numpy as np

from ..._evaluation.evaluator import Stop
from ..._evaluation.points import Points
from ..region import Region
from ..run import Run
from ..volumes import Ranges, best_rows
from . import tuning
from .archive import Archive
from .design import evaluate_design, first_design, first_region
from .equalities import Corrections, tighten
from .legal import with_whole_steps
from .models import Memory, Models
from .noise import smooth_objectives
from .outlook import Outlooks
from .proposals import Proposer
from .views import Kind, Turns, View, view_of

__all__ = ["Search", "first_design", "first_region"]


class Search:
    """Evaluates the first sample when it is made. Without a `batch_size`, batches grow."""

    def __init__(self, run: Run, batch_size: int | None):
        self.archive, self._run, self._batch_size = Archive(run), run, batch_size
        region = first_region(run)
        if region is None:
            self.archive.evaluate(Region.of(run.evaluator).least_violating()[0])
            raise Stop("stalled")
        run.findings.modelled = True
        self._whole, self._turns, self._corrections = region, Turns(), Corrections(self.archive)
        self._memories: dict[Kind, Memory] = {kind: {} for kind in Kind}
        self._outlooks, self._refit_at = Outlooks(), 0.0
        self.kept_promises = 0  # rounds in a row that gained what the models expected
        evaluate_design(self.archive, region, batch_size)

    def go_on(self, is_due: Callable[[], bool]) -> None:
        """Rounds until `is_due`, or `Stop`. All but a few in a row spend some of the budget."""
        barren = 0
        while self._run.evaluator.remaining:
            if is_due():
                return
            barren = 0 if self._round() else barren + 1
            if barren == tuning.BARREN_ROUNDS:
                raise Stop("stalled", self.front())
            self._run.end_round()
        raise Stop("max_evals", self.front())

    def front(self) -> Points | None:
        """The best feasible points, if there are any."""
        archive, rows = self.archive, self.archive.feasible
        if len(rows) == 0:
            return None
        F = archive.points(rows).F
        return archive.points(rows[best_rows(self._run, F, archive.smooth[rows])])

    def _round(self) -> bool:
        """Returns whether there was a new point to evaluate."""
        archive, before, scouting = self.archive, len(self.archive), self._outlooks.scouting
        kind, leaders = Kind.WHOLE if scouting else self._turns.next(), archive.leaders()
        self._whole = self._whole.reaching_beyond(archive.Z[leaders])
        self._whole = with_whole_steps(self._run, self._whole)
        outlook = self._outlooks.next(Ranges.of(archive.smooth[leaders]).width)
        view = view_of(kind, archive, self._whole)
        proposer = Proposer(archive, view, self._fit(kind, view), outlook)
        Z, expected, gauge = proposer.propose(self._count(), self._corrections)
        if len(Z):
            archive.evaluate(Z)
        new = archive.smooth[self._corrections.as_good_as_feasible(before)]
        expected, gained = gauge.share(expected), gauge.share(gauge.choose_known(new, len(new))[1])
        self._outlooks.note(max(expected, gained) / max(len(Z), 1))
        if not scouting:
            self._turns.note(kind, expected, gained)
            kept = abs(gained - expected) < tuning.AS_PROMISED * expected
            self.kept_promises = (self.kept_promises + 1) * kept
        return len(Z) > 0

    def _count(self) -> int:
        if self._batch_size is None:
            count = tuning.BATCH_SHARE * len(self.archive)
            return int(np.clip(count, tuning.LEAST_BATCH, tuning.MOST_BATCH))
        return int(min(self._batch_size, max(self._run.evaluator.remaining, tuning.LARGE_BATCH)))

    def _fit(self, kind: Kind, view: View) -> Models:
        archive, steps = self.archive, tuning.WARM_STEPS
        if kind == Kind.WHOLE and len(archive) < self._refit_at:
            steps = 0
        elif kind == Kind.WHOLE:
            self._refit_at = tuning.REFIT_GROWTH * len(archive)
        models = Models(archive, view, self._memories[kind], steps)
        smooth_objectives(archive, models, view)
        if models.equalities:
            tighten(archive, models, view)
        archive.sort_out()
        return models
