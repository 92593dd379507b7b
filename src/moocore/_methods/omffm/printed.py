"""OMFFM as printed: Algorithm 1, with the choices of section 4.1, in the user's own units.

Each start is one run of the algorithm, with its own mu, and takes its trial points one after
another. Only the starts move in lock step. The paper leaves the payoff table's search, the
spreading and the local solver to other works, and those are ours.
"""

import numpy as np

from ..._evaluation.evaluator import Stop
from ..._evaluation.points import Points
from ..._search.goals import Goal
from ..._search.local import made_feasible
from ..._search.printed import uniform_sample
from ..._search.run import Run
from ..._search.scaling import fit_to_returned
from ..._search.starts import first_points
from .budget import Budget
from .local import local_phase
from .payoff import payoff_table
from .printed_walk import GlobalPhase
from .settings import Options
from .spreading import Rays, even_places, front_of, matched

_MOST_ROUNDS = 200  # without an escape
_REACH = 0.01  # of a first step, in z: leaving a basin is the global phase's business


def solve(run: Run, options: Options) -> Points | None:
    given, sample = first_points(run, run.n_points, uniform_sample)
    sample = made_feasible(run, sample[: max(run.n_points - len(given), 0)])
    budget, everything = Budget(run), slice(0, run.evaluator.layout.m)
    phases = _Phases(run, options, budget)
    points = Points.join([made_feasible(run, given), phases.spread(sample)])
    if len(points) == 0:
        return None
    phases.local(points, everything)
    phases.settle(points)
    if run.local_front is None:  # a restart begins from what the global phase has found
        run.local_front = front_of(points).F
    phases.alternate(points, everything)
    phases.settle(points)
    if budget.short:
        raise Stop("max_evals", points)
    return points


class _Phases:
    def __init__(self, run: Run, options: Options, budget: Budget):
        self._run, self._options, self._budget = run, options, budget

    def spread(self, sample: Points) -> Points:
        """Step 1(b): each point descends along its own ray between the ideal and nadir vectors."""
        run, options, budget = self._run, self._options, self._budget
        if len(sample) == 0:
            return sample
        anchors = payoff_table(
            run, options, budget, sample, lambda points, _, watched: self.alternate(points, watched)
        )
        budget.short = False  # fewer starts for the table leave nothing undone
        places = even_places(run, len(sample))
        points = matched(sample, places)
        local_phase(run, options, budget, points, Rays(run, anchors).goal(places))
        return points

    def local(self, points: Points, watched: slice) -> None:
        """Step 2, in place: minimise the largest change in the watched objectives."""
        sizes = self._run.evaluator.sizes[: self._run.evaluator.layout.m]
        goal = Goal.aimed(points.F / sizes, sizes.min() / sizes, _REACH)
        if watched.stop - watched.start == 1:
            goal = Goal.weighted(np.tile(np.eye(len(sizes))[watched], (len(points), 1)), _REACH)
        local_phase(self._run, self._options, self._budget, points, goal)

    def settle(self, points: Points) -> None:
        """The local solver's tolerance means something only in the scales of the front."""
        rows = np.flatnonzero(fit_to_returned(self._run, points, lazily=False))
        rough = points[rows]
        self.local(rough, slice(0, self._run.evaluator.layout.m))
        points[rows] = rough

    def alternate(self, points: Points, watched: slice) -> None:
        """Steps 3 and 2 in turn, in place, until mu < mu_L for every point."""
        options, search = self._options, GlobalPhase(self._run, self._options, points, watched)
        escapes, rounds = np.zeros((2, len(points)), np.intp)
        rows = np.flatnonzero(escapes < options.max_escapes)
        while len(rows):
            better, escaped = search.round(rows)
            self.local(better, watched)
            points[escaped], stayed = better, np.setdiff1d(rows, escaped)
            escapes[escaped] += 1
            rounds[stayed] += 1
            search.mu[stayed] *= options.mu_hat  # step (i)
            going = (search.mu >= search.least_mu) & (rounds < _MOST_ROUNDS)
            going[escaped] = escapes[escaped] < options.max_escapes
            rows = rows[going[rows]]
