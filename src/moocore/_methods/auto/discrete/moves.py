"""The moves that need no model. Each is the lattice's form of one in the continuous search."""

import numpy as np

from ...._evaluation.evaluator import FEASIBLE
from ...._kernels.methods.auto.breeding import children
from .. import tuning as shared
from ..search.landings import Landings
from . import tuning
from .pieces import Pieces
from .record import Candidates, Record
from .trials import Descents, Trials


def step(trials: Trials) -> None:
    """Move one variable of a good point to its next value, or two."""
    parents, aims = trials.record.parents(tuning.DRAWS * tuning.TURN, trials.centres)
    Z = trials.lattice.stepped(trials.lattice.stepped(parents.Z), tuning.PAIRED)
    trials.run_on(trials.untried(Candidates(Z, aims)))


def leap(trials: Trials) -> None:
    """Move one variable by any distance, which crosses ripples and suits unordered choices."""
    parents, aims = trials.record.parents(tuning.DRAWS * tuning.TURN, trials.centres)
    trials.run_on(trials.untried(Candidates(trials.lattice.stepped(parents.Z, far=True), aims)))


def breed(trials: Trials) -> None:
    """A generation of differential evolution, rounded at random. The best children descend."""
    record, lattice, rng = trials.record, trials.lattice, trials.run.rng
    U, seed = record.ranges.scaled(record.members.F), int(rng.integers(1 << 62))
    Z = children(record.members.Z, U, 2 * tuning.TURN, seed, *shared.BREEDING)
    Z = lattice.rounded_at_random(Z)
    Z = lattice.stepped(Z, np.where(lattice.is_new(Z), tuning.MUTATED, 1.0))
    Z = lattice.fresh(Z)[: tuning.TURN]
    if len(Z) == 0:
        return
    points = record.evaluate(Z)
    trials.go_on_from(points[points.finite], points.F[points.finite], tuning.DESCENTS // 2)


def restart(trials: Descents) -> None:
    """Descend from far starts."""
    trials.run_on(_far_starts(trials.record, tuning.TURN // 2))


def climb(record: Record) -> None:
    """From a far start, take the best single step for a weighted sum while there is one."""
    lattice, evaluator, rng = record.lattice, record.evaluator, record.run.rng
    Z, w = _far_starts(record, tuning.DRAWS).Z[:1], rng.dirichlet(np.ones(record.m)) / record.sizes
    for _ in range(tuning.CLIMB_STEPS * len(Z)):
        steps = rng.permutation(lattice.neighbours(Z)[0])
        steps = np.concatenate([Z, steps[lattice.obeys(steps)][: tuning.CLIMB_NEIGHBOURS]])
        points = record.evaluate(steps)
        best = np.lexsort((points.F @ w, np.maximum(evaluator.violation(points.V), FEASIBLE)))[:1]
        if best[0] == 0:
            return
        Z = steps[best]


def _far_starts(record: Record, count: int) -> Candidates:
    """Admitted points some share of the way from good ones to random ones."""
    lattice, (parents, aims) = record.lattice, record.parents(count)
    share = np.minimum(10 ** record.run.rng.uniform(*shared.RESTART_DECADES, (count, 1)), 1)
    Z = lattice.rounded_at_random(parents.Z + share * (lattice.scattered(count) - parents.Z))
    Z, admitted = lattice.admit(Z)
    return Candidates(Z, aims).only(np.flatnonzero(admitted))


def sees_valleys(trials: Descents) -> bool:
    """Whether lines along the continuous variables show other basins. Until a point is feasible,
    nothing says that there are none."""
    if len(trials.front) == 0:
        return True
    seen = Landings(trials.front, trials.record).glance() > 0
    trials.run.findings.other_basins = seen or None
    return seen


def walk(pieces: Pieces, landings: Landings) -> None:
    """Scan the continuous variables, and descend from any better valley."""
    landings.walk()
    pieces.record.note()
    pieces.record.update()
    pieces.follow_leads(tuning.DESCENTS)
