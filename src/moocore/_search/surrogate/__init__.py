"""The search for dear evaluations: solve models of the problem, and evaluate their best points.

After a first sample (`design`), each round does this:

1. Take a view of the archive: all of it, or the points near the front (`views`).
2. Fit a Gaussian process to each objective and dear constraint, and to failure (`models`).
3. Find the models' front with the local solver, from the most promising candidates (`solving`).
4. Choose, one at a time, the points with the largest expected gain in hypervolume times the chance
   of being feasible (`proposals`), and evaluate them.

Expected hypervolume improvement is from Emmerich, Giannakoglou and Naujoks, "Single- and
multiobjective evolutionary optimization assisted by Gaussian random field metamodels". Linear
constraints are known, so no point is ever asked for outside them (`region`).

Only the count of starts depends on the budget, so a longer run repeats a shorter one and goes on.
`docs/surrogate.md` has more, and `tuning` holds the numbers.
"""

from collections.abc import Callable

import numpy as np

from ..._arrays import Floats
from ..._evaluation.evaluator import Stop
from ..._evaluation.points import Points
from ..run import Run
from . import tuning
from .archive import Archive
from .design import evaluate_design, first_region
from .equalities import Corrections, tighten
from .gains import Ranges
from .models import Memory, Models
from .proposals import Proposer
from .region import Region
from .selection import best_rows
from .views import Kind, Turns, View, view_of

__all__ = ["Search", "best_rows"]


class Search:
    """Evaluates the first sample when it is made. Without a `batch_size`, batches grow."""

    def __init__(self, run: Run, batch_size: int | None):
        self.archive, self._run, self._batch_size = Archive(run), run, batch_size
        region = first_region(run)
        if region is None:
            self.archive.evaluate(Region.of(run.evaluator).least_violating())
            raise Stop("stalled")
        run.findings.modelled = True
        self._whole, self._turns, self._corrections = region, Turns(), Corrections(self.archive)
        self._memories: dict[Kind, Memory] = {kind: {} for kind in Kind}
        self._refit_at = self._growth = 0.0
        self._widths: Floats | None = None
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
        archive, kind, before = self.archive, self._turns.next(), len(self.archive)
        self._whole = self._whole.reaching_beyond(archive.Z[archive.leaders()])
        view = view_of(kind, archive, self._whole)
        models = self._fit(kind, view)
        size = np.clip(tuning.BATCH_SHARE * before, tuning.LEAST_BATCH, tuning.MOST_BATCH)
        count = self._batch_size or int(size)
        if count > tuning.MOST_BATCH:
            count = int(min(count, self._run.evaluator.remaining))
        Z, expected, gauge = Proposer(archive, view, models, self._margin()).propose(
            count, self._corrections
        )
        if len(Z):
            archive.evaluate(Z)
        new = archive.smooth[self._corrections.as_good_as_feasible(before)]
        gained = gauge.choose_known(new, len(new))[1]
        self._turns.note(kind, gauge.share(expected), gauge.share(gained))
        kept = abs(gained - expected) <= tuning.AS_PROMISED * expected
        self.kept_promises = (self.kept_promises + 1) * kept
        return len(Z) > 0

    def _margin(self) -> float:
        """While the front's ranges grow, points far beyond its ends are worth looking for."""
        archive, before = self.archive, self._widths
        self._widths = Ranges.of(archive.smooth[archive.leaders()]).width
        if before is not None:
            growth = np.clip((self._widths / before).min() - 1, 0, 1)
            self._growth = max(tuning.GROWTH_FADING * self._growth, float(growth))
        return tuning.MARGIN + tuning.MARGIN_PER_GROWTH * self._growth

    def _fit(self, kind: Kind, view: View) -> Models:
        archive, steps = self.archive, tuning.WARM_STEPS
        if kind == Kind.WHOLE and len(archive) < self._refit_at:
            steps = 0
        elif kind == Kind.WHOLE:
            self._refit_at = tuning.REFIT_GROWTH * len(archive)
        models = Models(archive, view, self._memories[kind], steps)
        _smooth(archive, models, view)
        if models.equalities:
            tighten(archive, models, view)
        archive.sort_out()
        return models


def _smooth(archive: Archive, models: Models, view: View) -> None:
    """Where an objective has noise, the model's value stands for the measured one."""
    rows = archive.working[view.region.holds(archive.Z[archive.working])]
    T = view.region.to_unit(archive.Z[rows])
    widths, V = Ranges.of(archive.smooth[archive.leaders()]).width, archive.values(rows)
    archive.noisy = False
    for fit in models.objectives:
        k = fit.columns[0]
        stretch = fit.unbent(fit.bent(archive.values(view.leaders)[:, fit.columns]))[1]
        noisy = np.median(stretch) * fit.noise[0] > tuning.AUDIBLE * widths[k]
        archive.smooth[rows, k] = fit.unbent(fit.predict(T)[0])[0][:, 0] if noisy else V[:, k]
        archive.noisy |= bool(noisy)
