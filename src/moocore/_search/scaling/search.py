"""Finding the front in scales that follow it, however wrong the first ones were.

A descent resolves only a few decades below the scales in which it runs. So two steps alternate:

1. Measure. The ends found so far, the anchors, give the objectives their sizes; those give the
   variables their lengths; and within those the constraints' sizes and the noise are measured.
2. Descend to the ends again in these scales.

They stop when the scales hold still. Ranges that were only the error of a descent collapse in the
next one, and true ranges survive it. Anchors with no range at all are given `looks`.
"""

import numpy as np

from ..._arrays import Floats
from ..._evaluation.differences import EPSILON
from ..._evaluation.points import Points
from ..._evaluation.scales import Scales
from ..._pointsets.unchecked import nondominated_mask
from ..findings import Flatness
from ..goals import Goal
from ..local import FINAL_SHARE, FIRST_SHARE, Aids, Settings, descend, end_iterations, end_weights
from ..local.atlas import Atlas
from ..local.curvature import blank_memory
from ..run import Restart, Run
from . import limits
from .anchors import best_for, outermost
from .constraints import LEEWAY, local_sizes
from .framing import frame_for, misfits
from .looks import BLIND, Looks
from .noise import noise_at_front, rounding_at

_PASSES = 40
_RESOLVED = 1e-10  # of its size, the least range that a descent resolves
_FLAT = 1e-6  # the least range, beside those of the other objectives
_ROUGH = 1e-3  # stationarity that is good enough to set scales
_STILL, _NEAR = (1 / 8, 8), (1e-2, 1e4)  # changes of scale: after any descent, and a converged one
_STRICTER = 100  # how many times too small the size of a constraint may stay
_UNEQUAL = 1e3  # the rise in a size that makes a frame unfit for it
_UNBOUNDED = 1e24  # times the first guess at a length


class Search:
    """`resolved` marks the objectives whose range among the anchors is more than error."""

    def __init__(self, run: Run, anchors: Points):
        evaluator = run.evaluator
        self.run, self.anchors, self.m = run, anchors, evaluator.layout.m
        self.home, self._home_scales = evaluator.variables.frame, evaluator.scales
        self.resolved = np.zeros(self.m, bool)
        self.balanced = False  # whether the objectives vary over the frame about as their sizes say
        self._noise = rounding_at(run, anchors)
        self._looks = Looks(run, anchors)

    @property
    def _sizes(self) -> Floats:
        return self.run.evaluator.sizes[: self.m]

    @property
    def misfits(self) -> bool:
        steep = self._home_scales.spread[: self.m] > limits.STEEP * self._sizes
        troubled = self.run.findings.troubled or bool((steep & self.resolved).any())
        return misfits(self.home, self.run.evaluator.variables.frame, troubled)

    @property
    def feasible(self) -> bool:
        return bool(self.run.evaluator.feasible(self.anchors.V).all())

    def run_passes(self) -> None:
        findings = self.run.findings
        findings.unsettled = False
        self._select()
        if not self.resolved.any():
            self.anchors = self._looks.afar(self.anchors)
        for turn in range(_PASSES):
            self._select()
            if not self.resolved.any() and not self._looks.plan(self.anchors):
                return
            low, high = _NEAR if (self.anchors.stationarity <= _ROUGH).all() else _STILL
            before = self._units()
            measured = self._measure()
            changes = self._units() / before
            still = ((changes >= low) & (changes <= high)).all() and (turn or not self.misfits)
            if measured and still and self.resolved.any() and self.feasible:
                return
            if self._runs_away():
                findings.unbounded = True
                return
            if measured:
                self._descend()
        findings.unsettled = True

    def _units(self) -> Floats:
        return np.concatenate([self._sizes, self.run.evaluator.variables.scale])

    def scales_at_home(self) -> Scales:
        home, here, m = self._home_scales, self.run.evaluator.scales, self.m
        sizes = np.minimum(home.sizes, LEEWAY * here.sizes)
        sizes[:m] = here.sizes[:m] if self.resolved.any() else home.sizes[:m]
        leeway = np.sqrt(limits.STEEP)
        spread = np.clip(home.spread, sizes / leeway, sizes * leeway)
        return Scales(sizes, spread, np.minimum(self._noise, limits.LOUDEST * sizes))

    def flatness(self) -> Flatness:
        margin = np.maximum(10 * _FLAT * self._sizes, 10 * self._noise[: self.m])
        # Loud noise could hide a front that is far from small.
        loud = 10 * self._noise[: self.m] > _FLAT * self._home_scales.spread[: self.m]
        unproven = (self._looks.unproven | (loud & (self.m > 1))) & ~self.resolved.any()
        return Flatness(self.anchors.F.min(axis=0), np.where(self.resolved, -1.0, margin), unproven)

    def _select(self) -> None:
        """Keep the anchors that are on a front, and see which ranges are resolved."""
        evaluator, variables = self.run.evaluator, self.run.evaluator.variables
        anchors = self.anchors[np.argsort(self.anchors.stationarity, kind="stable")]
        feasible = evaluator.feasible(anchors.V)
        if not feasible.any():
            anchors = anchors[evaluator.violation(anchors.V).argmin(axis=0, keepdims=True)]
        else:
            anchors = anchors[feasible]
            # A point that gives up much for a gain within error is only weakly efficient.
            U = anchors.F - anchors.F.min(axis=0)
            U /= np.maximum(self._sizes, U.max(axis=0))
            anchors = anchors[nondominated_mask(U + _FLAT * U.sum(axis=1, keepdims=True))]
        X, F = variables.to_user(anchors.Z)[:, variables.free], anchors.F
        widths = np.ptp(F, axis=0)
        shares = widths / self._sizes
        error = np.maximum(10 * self._noise[: self.m], 1e3 * EPSILON * np.abs(F).max(axis=0))
        apart = np.ptp(X, axis=0) > np.maximum(1e-13 * np.abs(X[0]), 1e-22 * variables.linear.scale)
        self.resolved = (widths > error) & apart.any()
        self.resolved &= shares > max(_RESOLVED, _FLAT * min(shares.max(), 1.0))
        if not self.resolved.any():
            anchors = anchors[(F / self._sizes).sum(axis=1).argmin(keepdims=True)]
        self.anchors = anchors

    def _measure(self) -> bool:
        """Set the scales. Returns false if they rest on a wrong idea of the noise."""
        run, evaluator, m = self.run, self.run.evaluator, self.m
        F, blind = self.anchors.F, not self.resolved.any()
        floor = np.maximum(BLIND * np.abs(F).min(axis=0), self._noise[:m] / BLIND)
        sizes = np.where(self.resolved, np.ptp(F, axis=0), floor)
        asked, sizes = sizes, self._reframe(sizes)
        if blind and (sizes > _UNEQUAL * asked).any():
            # One variable at its least length has set the sizes, and the others must match it.
            sizes = self._reframe(sizes)
        sizes = np.concatenate([sizes, self._constraint_sizes()])
        sizes = np.where((sizes > 1e-290) & (sizes < np.inf), sizes, evaluator.sizes)
        evaluator.set_scales(Scales(sizes, sizes, 0 * sizes))
        assumed, self._noise = self._noise[:m], noise_at_front(run, self.anchors)
        drowned = self._noise[:m] > 10 * limits.LOUDEST * sizes[:m]
        # Rounding falls with the frame, and only true noise stays.
        hushed = ~self.resolved & (floor * BLIND <= assumed) & (self._noise[:m] < assumed / 100)
        sizes = np.maximum(sizes, self._noise / limits.LOUDEST)
        evaluator.set_scales(Scales(sizes, sizes, self._noise))
        return not (drowned | hushed).any()

    def _reframe(self, sizes: Floats) -> Floats:
        """Suit the frame to these sizes. Returns them, with unresolved ones raised to suit it."""
        fine = not self.resolved.any() and self._looks.fine
        frame = frame_for(self.run, self.anchors, sizes, self.resolved, fine=fine)
        moved = self.run.set_frame(frame, self.anchors)
        # Where a conversion cost the last bit, a point on the edge of failure may be lost.
        self.anchors = moved[moved.finite] if moved.finite.any() else self._fallback()
        if self.resolved.all():
            return sizes
        variation = self._looks.variation(self.anchors)
        self.balanced = bool((_UNEQUAL * variation > sizes).all())
        return np.where(self.resolved, sizes, np.maximum(sizes, variation))

    def _constraint_sizes(self) -> Floats:
        """They grow only when far too small, since a larger size lets a larger violation pass."""
        local = local_sizes(self.run, self.anchors)
        return np.clip(self._home_scales.sizes[self.m :], local / _STRICTER, local)

    def _fallback(self) -> Points:
        best = self.run.evaluator.history.best()
        if best is None:
            raise Restart
        return outermost(best)

    def _runs_away(self) -> bool:
        variables = self.run.evaluator.variables
        X = variables.to_user(self.anchors.Z)[:, variables.free]
        travelled = np.abs(X - variables.linear.origin) / variables.linear.scale
        return bool((travelled > _UNBOUNDED).any())

    def _descend(self) -> None:
        run, m = self.run, self.m
        tol = min(run.tol, run.attainable_tol)
        settings = Settings(tol, tol, max_iter=end_iterations(run))
        weights = np.vstack([end_weights(m, FIRST_SHARE)[: m * (m > 1)], np.ones(m)])
        first, memory = best_for(run, self.anchors, weights), blank_memory(run, len(weights))
        aids = Aids(Atlas.if_useful(run))  # a new one, since each pass has its own frame
        descend(run, first, Goal.weighted(weights), settings, memory, aids=aids)
        if self.resolved.any():
            weights, rows = end_weights(m, FINAL_SHARE), np.arange(m)
            ends = first[rows]
            descend(run, ends, Goal.weighted(weights), settings, memory[rows], aids=aids)
            if m > 2:  # no weighted sum leads to the corners of a concave surface
                corners = self.anchors[np.unique(self.anchors.F.argmax(axis=0))]
                descend(run, corners, Goal.capped(corners.F / self._sizes), settings, aids=aids)
                ends = Points.join([ends, corners])
        else:
            ends = self._looks.each_alone(self.anchors, first, settings, aids)
        self._adopt(Points.join([first, ends]))

    def _adopt(self, found: Points) -> None:
        """The old anchors stay too if any of these is infeasible, even in sizes that suit it."""
        evaluator = self.run.evaluator
        outside = found[found.finite & ~evaluator.feasible(found.V)]
        if len(outside):  # after a long way, rounding alone may be a violation
            sizes = evaluator.sizes.copy()
            sizes[self.m :] = np.maximum(
                sizes[self.m :], local_sizes(self.run, outside) / _STRICTER
            )
            evaluator.set_scales(Scales(sizes, sizes, evaluator.noise))
        complete = evaluator.feasible(found.V).all()
        self.anchors = found if complete else Points.join([found, self.anchors])
