"""What the search has seen: its archive, its models' data, and the scales that follow them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...._arrays import Floats, Indices, Mask
from ...._evaluation.evaluator import Stop
from ...._evaluation.memo import digests
from ...._evaluation.points import Points
from ...._evaluation.variables import Frame
from ...._kernels.methods.auto.margins import leads
from ...._pointsets.unchecked import crowding
from ...._search.lattice import Lattice
from ...._search.scaling import mixed
from ...._search.volumes import Ranges
from .. import tuning as shared
from ..search.archive import Archive
from . import tuning


class Candidates(NamedTuple):
    """Points in z, and the objectives near which each should meet the front."""

    Z: Floats
    aims: Floats

    def only(self, rows: Indices | slice) -> "Candidates":
        return Candidates(self.Z[rows], self.aims[rows])


class Record(Archive):
    """`seen` are the latest working points at which a move arrived, or a descent ended.

    What has been `reached` includes the `outline`: points predicted along the known pieces. So a
    move gains nothing by landing between two points of a piece.
    """

    def __init__(self, lattice: Lattice, sample: Points):
        super().__init__(lattice.run, sample)
        self.lattice, self.seen, self._noted = lattice, sample, list[Points]()
        self.evaluator.history.hold(shared.ARCHIVE)
        self.outline = sample[:0]
        self._sort_out()

    def evaluate(self, Z: Floats) -> Points:
        new = self.lattice.is_new(Z)
        points = super().evaluate(Z)
        self.note(points[new])
        return points

    def note(self, points: Points | None = None) -> None:
        """Have the next `update` look at the history, and learn from these points."""
        self._noted.append(self.seen[:0] if points is None else points[points.finite])

    def update(self) -> None:
        self.evaluator.check_deadline()  # many turns may pass without an evaluation
        if self._noted:
            self._sort_out()
        self.reached = Points.join([self.points, self.outline]) if self.outline else self.points

    def set_frame(self, frame: Frame, points: Points) -> Points:
        """As `Run.set_frame`. What was seen need not convert to the last bit."""
        variables, kept = self.evaluator.variables, (self.seen, self.members)
        before = [variables.to_user(group.Z) for group in kept]
        points = self.run.set_frame(frame, points)
        for group, X in zip(kept, before, strict=True):
            group.Z = variables.from_user(X)
        return points

    def mark(self) -> Points:
        return super().mark() if self._is_dense_surface else self.reached

    def has_passed(self, mark: Points) -> bool:
        if self.has_new_assignment(mark):
            return True
        if self._is_dense_surface:
            return super().has_passed(mark)
        least = self.resolution * (tuning.FINER if self.lattice.mixed else 1)
        return self.lead_over(mark) > min(least, tuning.RESOLUTION)

    def has_new_assignment(self, mark: Points) -> bool:
        """On a front so small that every point is returned, and any new one shows."""
        if not self.feasible or len(self.points) > self.run.n_points:
            return False
        now, before = (self.lattice.assignments(points.Z) for points in (self.points, mark))
        return not set(digests(now)) <= set(digests(before))

    @property
    def _is_dense_surface(self) -> bool:
        """There, further points would go on adding hypervolume, though placing can do without."""
        return (
            self.lattice.mixed
            and self.m > 2
            and len(self.points) > tuning.DENSE * self.run.n_points
        )

    def _sort_out(self) -> None:
        super().update()
        if not self.lattice.mixed and mixed.tighten_exact(self.run, self.members):
            self.evaluator.history.add(self.seen.Z, self.seen.V)
            super().update()
        if self.feasible and mixed.find_penalties(self.run, self.points, self.seen):
            for points in (self.seen, self.members):
                self.evaluator.strike_sentinels(points.V)
            self.seen, self.members = self.seen[self.seen.finite], self.members[self.members.finite]
            super().update()
        self.points = self.points[np.lexsort(self.points.F.T)]  # a callback reorders the history
        feasible = self.members[self.evaluator.feasible(self.members.V)]
        if len(feasible) > 1:
            F = self.spread.F if len(self.spread) > self.m else feasible.F
            mixed.resize(self.run, Ranges.of(F).width)
        self._stop_if_unbounded()
        extremes = np.concatenate([self.run.findings.sampled, self.points.F])
        self.run.findings.sampled = np.array([extremes.min(axis=0), extremes.max(axis=0)])

    def _stop_if_unbounded(self) -> None:
        variables = self.evaluator.variables
        X = variables.to_user(self.points.Z)[:, variables.free]
        travelled = np.abs(X - variables.linear.origin) / variables.linear.scale
        unbounded = np.isinf(variables.upper - variables.lower)
        if self.feasible and (travelled[:, unbounded] > tuning.BOUNDLESS).any():
            raise Stop("unbounded")

    def _keys(self, points: Points) -> Floats:
        """Without any Jacobians that travel with the values, which may be NaN here."""
        return super()._keys(replace(points, V=points.V[:, : self.evaluator.layout.size]))

    def _latest(self) -> list[Points]:
        latest, self._noted = self._noted, []
        self.seen = Points.join([self.seen, *latest])[-tuning.MOST_SEEN :]
        return latest

    @property
    def sizes(self) -> Floats:
        return self.evaluator.sizes[: self.m]

    def leads(self, F: Floats) -> Floats:
        """How far each row is ahead of the archive, in every objective at once."""
        return leads(np.ascontiguousarray(F / self.sizes), self.reached.F / self.sizes)

    def parents(self, count: int, among: Points | None = None) -> tuple[Points, Floats]:
        """Points to move from, and their aims. Most are from the front, or from `among`, in
        proportion to the room around them. Some stand for its ends."""
        rng, front = self.run.rng, among or self.points
        room = crowding(front.F)
        room = np.minimum(room, room.max(where=room < np.inf, initial=shared.TINY)) + shared.TINY
        rows, kinds = rng.choice(len(front), count, p=room / room.sum()), rng.random(count)
        ends, objectives = kinds < tuning.FROM_ENDS, rng.integers(self.m, size=count)
        rows[ends] = front.F.argmin(axis=0)[objectives[ends]]
        parents = front[rows]
        others = (kinds > 1 - tuning.FROM_MEMBERS) * (among is None) | (not self.feasible)
        parents[others] = self.members[rng.integers(len(self.members), size=others.sum())]
        return parents, np.where(ends[:, None], self.end_aims()[objectives], parents.F)

    def is_end(self, aims: Floats) -> Mask:
        return np.ptp((aims - self.points.F.min(axis=0)) / self.sizes, axis=1) > tuning.FAR / 2

    def end_aims(self) -> Floats:
        return self.points.F.min(axis=0) + tuning.FAR * self.sizes * (1 - np.eye(self.m))
