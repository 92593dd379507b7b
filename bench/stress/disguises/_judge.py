"""A result against the true front, in that front's ranges and without the solver's figures."""

import traceback
from dataclasses import dataclass, field

import numpy as np

import moocore
from bench.problems._library import sampling

from ._problem import disguised

CLOSE = 1e-3  # how far a point may be behind the front, or an objective short of its optimum
WIDE_MARGIN = 0.1  # the gain in one objective, at no cost in the others, that condemns a point
FEASIBLE = 1e-4  # in unit variables
# A whole front may miss this multiple of what an even one may, and this much more.
_UNEVEN, _SLACK = 1.5, 0.01
_PLAINLY_BEHIND = 0.2  # the sample shows this much well enough


@dataclass
class Verdict:
    """The first three figures are the worst over the points marked converged."""

    status: str
    success: bool = False
    promises_whole: bool = False
    behind: float = 0.0  # what some feasible point gains in every objective
    wasted: float = 0.0  # what some feasible point gains in one objective, losing in none
    violation: float = 0.0
    missed: float = np.inf  # additive epsilon from the true front to the feasible points returned
    may_miss: float = 0.0
    short: float = np.inf  # of the objectives' own optima
    points: int = 0
    nfev: int = 0
    njev: int = 0
    broken: list[str] = field(default_factory=list)  # a crash, or promises other than the front

    @property
    def on_front(self):
        return self.behind <= CLOSE and self.wasted <= WIDE_MARGIN and self.violation <= FEASIBLE

    @property
    def complete(self):
        return self.missed <= self.may_miss and self.short <= CLOSE

    @property
    def whole(self):
        """The run returned the whole front, and said so."""
        return self.success and self.on_front and self.complete

    @property
    def false_success(self):
        return self.success and not (self.whole if self.promises_whole else self.on_front)

    def __str__(self):
        label = "FALSE SUCCESS" if self.false_success else self.status
        figures = (
            f"{label}, {self.points} points, nfev {self.nfev}, behind {self.behind:.2g}, "
            f"wasted {self.wasted:.2g}, violation {self.violation:.2g}, "
            f"missed {self.missed:.2g} (may {self.may_miss:.2g}), ends short {self.short:.2g}"
        )
        return "; ".join([figures, *self.broken])


def run(seed, method=None, plain=False, sparse=False):
    """The problem of a seed, and the verdict on its run."""
    problem = disguised(seed, method, plain, sparse)
    return problem, solve(problem)


def solve(problem):
    try:
        with np.errstate(all="ignore"):
            result = moocore.minimize(**problem.arguments)
    except Exception as error:
        where = traceback.extract_tb(error.__traceback__)[-1]
        return Verdict("crash", broken=[f"{error!r} in {where.name}, line {where.lineno}"])
    return judge(problem, result)


@np.errstate(over="ignore")
def judge(problem, result):
    """The verdict on the first and only run of `problem`."""
    verdict = Verdict(result.status, result.success, result.method == "auto")
    verdict.points, verdict.nfev, verdict.njev = len(result.X), result.nfev, result.njev
    verdict.broken = list(_broken_promises(problem, result))
    U = problem.to_unit(result.X)
    F, violation = _normalised(problem, problem.values(U)), problem.easy.problem.violation(U)
    front = _normalised(problem, problem.front)
    if result.converged.any():
        gains = _gains(problem, F[result.converged], front)
        least, most = gains.min(axis=2), gains.max(axis=2)
        verdict.behind, verdict.wasted = max(least.max(), 0), most[least >= 0].max(initial=0)
        verdict.violation = violation[result.converged].max()
    if len(feasible := F[violation <= FEASIBLE]):
        reach = _even_reach(front, problem.arguments.get("n_points", 100))
        verdict.missed, verdict.short = _missed(front, feasible), feasible.min(axis=0).max()
        verdict.may_miss = _UNEVEN * reach + _SLACK
    return verdict


def _broken_promises(problem, result):
    if problem.evaluations != result.nfev:
        yield f"nfev is {result.nfev}, not {problem.evaluations}"
    if problem.outside:
        yield f"{problem.outside} evaluations outside the bounds"
    if result.success and not result.converged.any():
        yield "success without a converged point"


def _normalised(problem, F):
    return (F - problem.ideal) / problem.ranges


def _missed(front, F):
    return (F - front[:, None]).max(axis=2).min(axis=1).max()


def _even_reach(front, n_points):
    """The most that evenly spread points can miss: the furthest that the front gets from them.

    What they do miss would be an unfair mark, as it depends on whether one happens to hit a knee.
    """
    even = front[sampling.farthest_points(front, n_points)] if n_points < len(front) else front
    return abs(even - front[:, None]).max(axis=2).min(axis=1).max()


def _gains(problem, F, front):
    """What each of many true Pareto points gains over each row of F, in every objective.

    A sample would blur the verdict, so each row in doubt adds a rival of its own. To gain CLOSE in
    every objective is to get below certain levels of the unwarped ones, which is a convex problem:
    its solution does so if any point does. It also gains the most, up to the bend of the warps.
    """
    sampled = (F[:, None] - front).min(axis=2).max(axis=1)
    doubtful = F[(F.min(axis=1) > CLOSE) & (sampled < _PLAINLY_BEHIND)]
    if len(doubtful):
        # No Pareto point is as bad as 2, so the cap loses no rival, and keeps sentinels out.
        values = problem.ideal + problem.ranges * np.minimum(doubtful, 2)
        levels = problem.unwarped(values - CLOSE * problem.ranges)
        rivals = problem.easy.problem.goal_optima(levels, problem.unwarped(values) - levels)
        front = np.r_[front, _normalised(problem, problem.values(rivals))]
    return F[:, None] - front
