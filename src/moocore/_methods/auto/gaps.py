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
from .prediction import Predictions, predict, reach


class Gaps:
    """Remembers, in the user's units, the targets that were missed and the gaps tried from their
    sides."""

    def __init__(self, front: Front):
        self.front = front
        self._missed = self._crossed = np.empty((0, self.front.m))

    @property
    def any_missed(self) -> bool:
        return len(self._missed) > 0

    def broken(self, mesh: Mesh) -> Mask:
        return mesh.is_near(self._missed / self.front.sizes, tuning.NEAR_MIDDLE)

    def from_sides(self, mesh: Mesh, edges: Indices, margin: float) -> list[Attempts]:
        """From near each end of the edges, go for the middle; on a curve, also go from the ends as
        far as is of any use."""
        front = self.front
        self._crossed = np.concatenate([self._crossed, mesh.middles[edges] * front.sizes])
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
        radii: Floats,
        others: list[Attempts],
        settings: Settings,
        novel: bool = True,
    ) -> Floats:
        """Solve all together, and return the scaled objectives of the points that were kept.

        A prediction has missed if it ends up out of the front or its radius away from the target;
        or, when it should be `novel`, if it falls back on a point that was there already.
        """
        front = self.front
        before = front.U
        attempts = Attempts.join(others if predicted is None else [predicted.attempts, *others])
        kept = front.solve(attempts, settings)
        reached = front.scaled(attempts.points)
        if predicted is not None:
            count, targets = len(radii), predicted.targets
            missed = ~kept[:count] | (sideways(reached[:count] - targets) > radii)
            if novel:
                missed |= nearest(reached[:count], before)[1] < radii * tuning.FELL_BACK
            self._missed = np.concatenate([self._missed, targets[missed] * front.sizes])
        return reached[kept]

    def split(
        self, mesh: Mesh, spacing: float, most: int, others: list[Attempts] | None = None
    ) -> Floats | None:
        """Work on the edges longer than `spacing`, beside any `others`. Returns what was reached,
        or None if there was nothing to do."""
        front, long, others = self.front, mesh.lengths > spacing, list(others or ())
        if most < 1 or not (others or long.any()):
            return None
        broken = self.broken(mesh)
        edges = np.flatnonzero(long & ~broken)
        if mesh.path is None or len(edges) > most:
            apart = spacing / tuning.SPLITS_PER_SPACING
            edges = edges[farthest_first(mesh.middles[edges], front.U, most, apart)[0]]
        near = tuning.NEAR_MIDDLE if mesh.path is None else tuning.SAME_GAP
        tried = mesh.is_near(self._crossed / front.sizes, near)
        sides = np.flatnonzero(long & broken & ~tried)
        sides = sides[np.argsort(-mesh.lengths[sides], kind="stable")]
        sides = sides[: max(most // tuning.CROSSINGS_ONE_IN, 1)]
        if len(sides):
            others += self.from_sides(mesh, sides, tuning.CROSSING_MARGIN / front.run.n_points)
        if len(edges) == 0 and not others:
            return None
        thirds = (mesh.lengths[edges] > tuning.THIRDS * spacing) & (
            mesh.path is not None or len(front) < tuning.SPARSE * front.m
        )
        along = np.concatenate([np.where(thirds, 1 / 3, 1 / 2), np.full(thirds.sum(), 2 / 3)])
        edges = np.concatenate([edges, edges[thirds]])
        parents = np.column_stack([mesh.a[edges], mesh.b[edges]])
        shares = np.column_stack([1 - along, along])
        radii = tuning.MISSED * shares.min(axis=1) * mesh.lengths[edges]
        predicted = predict(front, parents, shares, radii / 2) if len(edges) else None
        settings = _split_settings(front, spacing * tuning.SPLIT_SETTLE)
        if len(sides) and mesh.path is not None:  # the slowest may be the one that crosses
            settings = settings._replace(stragglers=0.0)
        return self.solve(predicted, radii, others, settings)


def _split_settings(front: Front, settle: float) -> Settings:
    """Later predictions are no more accurate than these points. Fine ones pay where the Pareto set
    may be flat, and where limited memory would make every prediction take many steps."""
    run = front.run
    if run.large and not run.sparse:
        return fine(run, settle, tuning.LARGE_SPLIT_STEPS)
    accuracy = fine if len(front) <= tuning.ONLY_ENDS * front.m else rough
    return accuracy(run, settle, tuning.SPLIT_STEPS)
