"""What a method works with, what is known of its scales, and the end of each of its rounds."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from .._arrays import Floats, Mask
from .._evaluation.evaluator import Evaluator
from .._evaluation.points import Points
from .._evaluation.rounding import Rounding
from .._kernels.pointsets.extents import ranges

_DEFAULT_TOL, _LOOSEST_TOL = 1e-6, 1e-2
_NOISE_MARGIN = 10
_CONVERGED_SHARE = 0.9


class Restart(Exception):
    """Sends a method back to its beginning: in new scales and from these `anchors`, if there are
    any, and otherwise from a new sample."""

    def __init__(self, anchors: Points | None = None):
        super().__init__()
        self.anchors = anchors


class Flatness(NamedTuple):
    """An objective was seen to have no range, so long as it stays within `margin` of `level`.

    The margin is negative for one that has a range. `unproven` marks those that were not shown to
    be at their least.
    """

    level: Floats
    margin: Floats
    unproven: Mask


class Cause(NamedTuple):
    """One of the kinds that `_search.causes` knows, in this row of the values."""

    kind: str
    row: int


@dataclass
class Findings:
    """What `_search.scaling` has learnt so far, and what the verdict must know."""

    sampled: Floats = field(default_factory=lambda: np.empty((0, 0)))  # objectives
    rounding: Rounding | None = None
    acquitted: set[tuple[int, float]] = field(default_factory=set)  # not sentinels after all
    anchors: Points | None = None  # points that span the front
    flatness: Flatness | None = None
    located: int = 0  # how often the front has been searched for
    reframed: bool = False  # whether the scales are the front's own, and not a sample's
    checked: bool = False  # whether the frame and the constraints' sizes were checked at a front
    troubled: bool = False  # whether the sample mostly failed, or the method stalled
    lone_point: Points | None = None  # where no objective was found to have a range
    noise_is_local: bool = False
    unsettled: bool = False  # whether the scales were still changing at the end
    unbounded: bool = False
    unproven_ends: tuple[int, ...] = ()  # objectives whose best value was not shown to be one
    unproven_gap: tuple[float, float] | None = None  # the first objective on its two sides
    ration: float = np.inf  # the count of evaluations by which descents on a kink must end
    cause: Cause | None = None  # of points that did not converge

    def begin_again(self, anchors: Points | None) -> None:
        """Forget what was known of the last front; without `anchors`, of its scales too."""
        self.anchors, self.reframed, self.ration = anchors, anchors is not None, np.inf
        self.unproven_ends, self.unproven_gap, self.lone_point = (), None, None
        self.cause = None
        if anchors is None:
            self.flatness, self.checked, self.noise_is_local = None, False, False

    @property
    def kinked(self) -> bool:
        return self.ration < np.inf

    @property
    def may_be_incomplete(self) -> bool:
        return bool(self.unproven_ends or self.unproven_gap)

    @property
    def may_conflict(self) -> bool:
        """Whether the objectives showed no range, but were not all shown to be at their least."""
        return self.flatness is not None and bool(self.flatness.unproven.any())

    @property
    def level(self) -> Mask:
        """The objectives that had one value throughout the sample and on the front."""
        if len(self.sampled) < 2:
            return np.zeros(0, bool)
        level = np.equal(*ranges(self.sampled))
        if self.anchors is not None and level.any():
            level &= (self.sampled[0] == self.anchors.F).all(axis=0)
        return level

    def is_flat(self, low: Floats, high: Floats) -> Mask:
        """The objectives, with these ranges, that are known to have none."""
        if self.flatness is None:
            return np.zeros(len(low), bool)
        level, margin, _ = self.flatness
        return np.maximum(high - level, level - low) <= margin


@dataclass
class Run:
    evaluator: Evaluator
    rng: np.random.Generator
    n_points: int
    requested_tol: float | None
    after_round: Callable[[], None] | None = None
    nit: int = 0
    local_front: Floats | None = None  # nondominated and minimised
    findings: Findings = field(default_factory=Findings)

    @property
    def tol(self) -> float:
        """The stationarity to reach."""
        return self.attainable_tol if self.requested_tol is None else self.requested_tol

    @property
    def attainable_tol(self) -> float:
        """The default, or no less than noisy differences can resolve."""
        if not self.evaluator.differenced:
            return _DEFAULT_TOL
        order = 2 / 3 if self.evaluator.noisy else 1 / 2
        resolved = _NOISE_MARGIN * self.evaluator.relative_noise**order
        return min(max(resolved, _DEFAULT_TOL), _LOOSEST_TOL)

    def mostly_converged(self, stationarity: Floats) -> bool:
        """Whether enough points are within tol for the run to be called converged."""
        converged = int(np.count_nonzero(stationarity <= self.tol))
        return converged >= _CONVERGED_SHARE * len(stationarity)

    def direction(self, shape: int | tuple[int, ...]) -> Floats:
        """A random direction in which every variable moves, by between a half and one."""
        return self.rng.choice([-1.0, 1.0], shape) * self.rng.uniform(0.5, 1, shape)

    def aside(self) -> "Run":
        """The same run, for checks whose rounds reach the callback but do not count in `nit`."""
        return replace(self)

    def end_round(self) -> None:
        """Count a round and report it to the user, who may end the run here."""
        self.nit += 1
        if self.after_round is not None:
            self.after_round()
