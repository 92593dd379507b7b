"""Filling gaps: predict a point from its neighbours, and correct it by a few SQP steps.

When a prediction leads elsewhere, the front may be broken there. Each side then tries to cross on
its own, and finds where its piece ends. What is left after that is a real gap, and is left alone.
"""

import numpy as np

from ..._arrays import Floats, Indices, Mask
from ..._kernels.methods.auto.prediction import sideways
from ..._kernels.pointsets.spacing import farthest_first, nearest
from ..._search.goals import Goal
from ..._search.local import Settings
from . import tuning
from .front import Attempts, Front, fine, rough
from .mesh import Mesh
from .prediction import Predictions, along_curve, blended, predict, reach


class Gaps:
    """Remembers what has been tried, in the user's units: the targets that were missed, those that
    proved to be known already, the gaps tried from their sides, and the steps beyond the rim."""

    def __init__(self, front: Front):
        self.front = front
        self._missed = self._known = self._beyond = np.empty((0, front.m))
        self._crossed = np.empty((0, 2, front.m))

    @property
    def any_missed(self) -> bool:
        return len(self._missed) > 0

    @property
    def are_real(self) -> bool:
        """Whether there seem to be gaps. On a surface one would break several edges, while a lone
        miss is usually a chord that leaves the front at its rim."""
        return len(self._missed) >= (1 if self.front.mesh.path is not None else self.front.m)

    @property
    def part_surface(self) -> bool:
        return self.are_real and self.front.mesh.path is None

    def mark(self, missed: Floats) -> None:
        """Note scaled places where the front is not."""
        self._missed = np.concatenate([self._missed, missed * self.front.sizes])

    def broken(self, mesh: Mesh) -> Mask:
        return mesh.is_near(self._missed / self.front.sizes, tuning.NEAR_MIDDLE)

    def first_tries(self, targets: Floats, known: Floats, most: int, apart: float) -> Indices:
        """Rows of `targets` that lie apart from each other, from what is `known`, and from the
        answers of earlier calls."""
        sizes = self.front.sizes
        known = np.concatenate([known, self._beyond / sizes])
        rows = farthest_first(targets, known, most, apart)[0]
        self._beyond = np.concatenate([self._beyond, targets[rows] * sizes])
        return rows

    def from_sides(self, mesh: Mesh, edges: Indices, margin: float) -> list[Attempts]:
        """From near each end of the edges, go for the middle; on a curve, also go from the ends as
        far as is of any use."""
        front = self.front
        self._crossed = np.concatenate([self._crossed, self._spans(mesh, edges) * front.sizes])
        here = np.concatenate([mesh.a[edges], mesh.b[edges]])
        there = np.concatenate([mesh.b[edges], mesh.a[edges]])
        U, Z = front.U, front.points.Z
        steps = reach(np.abs(Z[here] - Z[there]).max(axis=1) * tuning.CROSSING_REACH)
        box = front.run.evaluator.variables
        kick = front.run.rng.choice([-tuning.CROSSING_KICK, tuning.CROSSING_KICK], Z[here].shape)
        start = Z[here] + tuning.CROSSING_NUDGE * (Z[there] - Z[here])
        kick[(start + kick < box.lower) | (start + kick > box.upper)] *= -1
        start += kick * np.minimum(steps[:, None] / tuning.CROSSING_REACH, tuning.REACH_FROM_SAMPLE)
        nudged = front.run.evaluator.points(np.clip(start, box.lower, box.upper))
        goal = Goal.aimed((U[here] + U[there]) / 2, 1.0, steps)
        attempts = [front.between(nudged, here[:, None], 1.0, goal)]
        if mesh.path is not None:
            ahead = U[there] - U[here]
            caps = U[there] - np.minimum(margin, ahead / 2)
            goal = Goal.aimed_within(caps, ahead > 0, steps)
            attempts.append(front.onwards(here, goal))
        return attempts

    def solve(
        self,
        predicted: Predictions | None,
        radii: Floats | float,
        others: list[Attempts],
        settings: Settings,
        *,
        last: bool = False,
    ) -> Floats:
        """Solve all together, and return the scaled objectives of the points that were kept.

        A prediction has missed if it ends up out of the front or its radius away from the target.
        Unless these are the `last` points, one may also fall back on a point that was there
        already. That is a miss if the point is off the target, and otherwise leaves nothing to do.
        """
        front = self.front
        before = front.U
        attempts = Attempts.join(others if predicted is None else [predicted.attempts, *others])
        kept = front.solve(attempts, settings, last=last)
        reached = front.scaled(attempts.points)
        if predicted is not None:
            count, marks = len(predicted.marks), predicted.marks
            errors = sideways(reached[:count] - predicted.targets)
            missed = ~kept[:count] | (errors > radii)
            if not last:
                known = nearest(reached[:count], before)[1] < radii * tuning.FELL_BACK
                if known.any():
                    missed = np.where(known, errors > radii / 2, missed)
                    self._known = np.concatenate([self._known, marks[known] * front.sizes])
            if missed.any():
                self.mark(marks[missed])
        return reached[kept]

    def split(
        self, spacing: float, most: int, others: list[Attempts] | None = None
    ) -> Floats | None:
        """Work on the edges longer than `spacing`, beside any `others`. Returns what was reached,
        or None if there was nothing to do."""
        front, mesh = self.front, self.front.mesh
        long, others = mesh.lengths > spacing, list(others or ())
        if most < 1 or not (others or long.any()):
            return None
        broken = self.broken(mesh)
        known = mesh.is_near(self._known / front.sizes, tuning.SAME_GAP)
        edges = (long & ~(broken | known)).nonzero()[0]
        if mesh.path is None or len(edges) > most:
            apart = spacing / tuning.SPLITS_PER_SPACING
            edges = edges[farthest_first(mesh.middles[edges], front.U, most, apart)[0]]
        settings = _split_settings(front, mesh, spacing * tuning.SPLIT_SETTLE)
        if self.any_missed and len(sides := self._uncrossed(mesh, long & broken, most)):
            others += self.from_sides(mesh, sides, tuning.CROSSING_MARGIN / front.run.n_points)
            if mesh.path is not None:  # the slowest may be the one that crosses
                settings = settings._replace(stragglers=0.0)
        if len(edges) == 0:
            return self.solve(None, 0.0, others, settings) if others else None
        edges, along = _cuts(front, mesh, edges, spacing)
        if mesh.path is None:
            parents = np.column_stack([mesh.a[edges], mesh.b[edges]])
            guesses = blended(front, parents, np.column_stack([1 - along, along]))
        else:
            guesses = along_curve(front, mesh.path, broken, edges, along)[0]
        radii = tuning.MISSED * np.minimum(along, 1 - along) * mesh.lengths[edges]
        return self.solve(predict(front, guesses, radii / 2), radii, others, settings)

    def _uncrossed(self, mesh: Mesh, gaps: Mask, most: int) -> Indices:
        """The longest of these gaps that have not been tried from their sides."""
        near = tuning.NEAR_MIDDLE if mesh.path is None else tuning.SAME_GAP
        edges = np.flatnonzero(gaps)
        if len(edges) and len(self._crossed):
            now = self._spans(mesh, edges).reshape(len(edges), -1)
            tried = (self._crossed / self.front.sizes).reshape(len(self._crossed), -1)
            edges = edges[nearest(now, tried)[1] > near * mesh.lengths[edges]]
        edges = edges[np.argsort(-mesh.lengths[edges], kind="stable")]
        return edges[: max(most // tuning.CROSSINGS_ONE_IN, 1)]

    def _spans(self, mesh: Mesh, edges: Indices) -> Floats:
        """Middles and half widths. A gap that has shrunk from both sides is no longer the same."""
        middles = mesh.middles[edges]
        return np.stack([middles, np.abs(self.front.U[mesh.a[edges]] - middles)], axis=1)


def _cuts(front: Front, mesh: Mesh, edges: Indices, spacing: float) -> tuple[Indices, Floats]:
    """Each edge as often as it is cut, and the shares of the way along at which it is."""
    lengths = mesh.lengths[edges] / spacing
    if mesh.path is not None:
        parts = np.minimum(np.ceil(lengths * tuning.UNEVEN_CUTS), tuning.MOST_PARTS).astype(np.intp)
    else:
        parts = 2 + ((lengths > tuning.THIRDS) & (len(front) < tuning.SPARSE * front.m))
    rows, cuts = (np.arange(parts.max() - 1) < parts[:, None] - 1).nonzero()
    return edges[rows], (cuts + 1) / parts[rows]


def _split_settings(front: Front, mesh: Mesh, settle: float) -> Settings:
    """Later predictions are no more accurate than these points. Fine ones pay where the Pareto set
    may be flat, and where limited memory would make every prediction take many steps. On a curved
    surface the predictions' own error is far larger."""
    run = front.run
    if run.large and not run.sparse:
        return fine(run, settle, tuning.LARGE_SPLIT_STEPS)
    if len(front) <= tuning.ONLY_ENDS * front.m:
        return fine(run, settle, tuning.SPLIT_STEPS)
    settings = rough(run, settle, tuning.SPLIT_STEPS)
    tol = max(settings.tol, tuning.SURFACE_TOL * (mesh.path is None))
    return settings._replace(tol=tol, polish=tol)
