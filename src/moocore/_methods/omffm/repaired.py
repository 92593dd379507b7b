"""The default variant of OMFFM.

1. A payoff table, from a global search on each objective, estimates the ideal and nadir vectors.
2. Each start is given its own ray between them, and descends along it to a local solution.
3. In ever larger generations, points walk until they escape no more, and pass on what they found.
4. Points that have ended dominated, or on top of another, are replaced by new rays.

Any first few generations are evenly spread, so a budget may end the run after any of them.
"""

import math

import numpy as np

from ..._arrays import Floats, Indices
from ..._evaluation.evaluator import Stop
from ..._evaluation.points import Points
from ..._evaluation.scales import restate
from ..._kernels.pointsets.spacing import nearest
from ..._search.goals import Goal
from ..._search.local import made_feasible
from ..._search.run import Run
from ..._search.scaling import fit
from ..._search.starts import first_points
from .budget import Budget, topped_up
from .escapes import GlobalPhase
from .local import local_phase
from .payoff import payoff_table
from .population import Population
from .settings import Options
from .spreading import distinct, even_places, front_of, matched, places_between

_FIRST_GENERATION = 4
_REPLACEMENTS = 6  # rounds
_FOR_LOST = 2  # descents that a budget keeps for each point to be replaced
# Shares of what is left of a budget.
_FOR_SAMPLE, _FOR_OWN_STARTS, _FOR_FILLING = 0.05, 0.1, 0.8


def solve(run: Run, options: Options) -> Points | None:
    count = math.ceil(min(run.n_points, _FOR_SAMPLE * run.evaluator.remaining))
    given, sample = first_points(run, count)
    starts = made_feasible(run, Points.join([given, sample])[: max(count, len(given))])
    if len(starts) == 0:
        return None
    budget = Budget(run)
    search = GlobalPhase(run, options, budget)
    anchors = _fit_scales(run, options, budget, payoff_table(run, options, budget, starts, search))
    stages = _Stages(run, options, budget, search, anchors, len(starts))
    stages.run(starts)
    if budget.short:
        raise Stop("max_evals", topped_up(run, stages.front))
    return stages.front


def _fit_scales(run: Run, options: Options, budget: Budget, anchors: Points) -> Points:
    """Take the scales from the anchors, and return these refined in them."""
    evaluator = run.evaluator
    before, located = evaluator.sizes, fit(run, anchors)
    restate(anchors, before, evaluator.sizes)
    if located is not None:
        anchors = front_of(Points.join([located, anchors]))
    rows = anchors.stationarity > run.tol
    rough, sizes = anchors[rows], evaluator.sizes[: evaluator.layout.m]
    local_phase(run, options, budget, rough, Goal.capped(rough.F / sizes))
    anchors[rows] = rough
    return anchors


class _Stages:
    """Steps 2 to 4."""

    def __init__(
        self,
        run: Run,
        options: Options,
        budget: Budget,
        search: GlobalPhase,
        anchors: Points,
        starts: int,
    ):
        self._run, self._options, self._budget, self._search = run, options, budget, search
        self._population = Population(run, options, budget, anchors)
        self._places = places = even_places(run, max(run.n_points, starts))
        self._spacing = nearest(places[-1:], places[:-1])[1][0] if len(places) > 1 else 0.0

    @property
    def front(self) -> Points:
        return self._population.points[self._population.efficient()]

    def run(self, starts: Points) -> None:
        anchors = np.arange(len(self._population))
        rows = self._descend_from(starts)
        self._pass_on(anchors)
        self._budget.keep(_FOR_FILLING, (len(self._places) - len(rows)) * self._budget.descent)
        self._generation(rows[:_FIRST_GENERATION])
        done, rows = min(len(rows), _FIRST_GENERATION), self._filled(rows)
        while done < len(rows):
            lost = max(self._run.n_points - len(self.front), 0)
            self._budget.keep(1.0, _FOR_LOST * lost * self._budget.descent)
            self._generation(rows[done : 2 * done])
            done *= 2
        for _ in range(_REPLACEMENTS):
            rows = self._add(self._replacements())
            if len(rows) == 0:
                break
            self._budget.keep(1.0, len(rows) * self._budget.descent)
            self._generation(rows)

    def _descend_from(self, starts: Points) -> Indices:
        run, budget, population = self._run, self._budget, self._population
        budget.keep(1 - _FOR_OWN_STARTS)
        places = self._places[: max(budget.affordable(len(starts), budget.descent), 1)]
        budget.short = False  # the rays' own walks and descents make up for cuts so far
        rows = population.add(places, matched(starts[: len(places)], places))
        if run.local_front is None:  # a restart begins from what the global phase has found
            run.local_front = front_of(population.points[rows]).F
        return rows

    def _filled(self, rows: Indices) -> Indices:
        """Rays that the budget left without a start begin from their neighbours."""
        while len(new := self._add(self._places[len(rows) : 2 * len(rows)])):
            rows = np.append(rows, new)
        return rows

    def _add(self, places: Floats) -> Indices:
        budget = self._budget
        budget.keep(0)
        return self._population.add(places[: budget.affordable(len(places), budget.descent)])

    def _generation(self, rows: Indices) -> None:
        population, search = self._population, self._search
        points, goal = population.points[rows], population.rays.goal(population.places[rows])
        search(points, goal, slice(0, goal.a.shape[1]), search.lines.share(len(self._places)))
        population.points[rows] = points
        self._pass_on(rows)

    def _pass_on(self, donors: Indices) -> None:
        self._budget.keep(0)
        if self._options.max_escapes:
            self._population.pass_on(donors, self._spacing)

    def _replacements(self) -> Floats:
        """A place for each point that was lost."""
        places = self._population.rays.places(self.front)
        places = places[distinct(places)]
        return places_between(places, self._population.places, self._run.n_points - len(places))
