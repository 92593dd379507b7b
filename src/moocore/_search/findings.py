"""What a run has learnt of its problem so far."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .._arrays import Floats, Mask
from .._evaluation.points import Points
from .._evaluation.rounding import Rounding
from .._kernels.pointsets.extents import ranges

if TYPE_CHECKING:
    from .._evaluation.sparse.slopes import SparseSlopes


class Flatness(NamedTuple):
    """An objective was seen to have no range, so long as it stays within `margin` of `level`.

    The margin is negative for one that has a range. `unproven` marks those that were not shown to
    be at their least.
    """

    level: Floats
    margin: Floats
    unproven: Mask


class Cause(NamedTuple):
    """One of the kinds that `causes` knows, in this row of the values."""

    kind: str
    row: int


@dataclass
class Findings:
    """What `scaling` and the local solver have measured, and what the verdict must know."""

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
    stiff: bool = False  # whether curvature biases forward differences in the present frame
    unsettled: bool = False  # whether the scales were still changing at the end
    unbounded: bool = False
    unproven_ends: tuple[int, ...] = ()  # objectives whose best value was not shown to be one
    unproven_gap: tuple[float, float] | None = None  # the first objective on its two sides
    ration: float = np.inf  # the count of evaluations by which descents on a kink must end
    cause: Cause | None = None  # of points that did not converge
    beaten: int = 0  # a printed variant's points that are stationary, but that a descent can beat
    as_printed: bool = False
    modelled: bool = False  # whether the points are the choice of models, and of no descent
    enumerated: bool = False  # whether every legal point was evaluated
    reserve: tuple[Floats, Floats] | None = None  # x and values of the front handed over
    other_basins: bool | None = None  # whether any was seen, if they were looked for
    gaining: bool | None = None  # whether the global search's contest still was, if there was one
    solver_chosen: bool = False
    slopes: "SparseSlopes | None" = None  # if the sparse solver was chosen
    sparse_solver: object = None  # what that keeps between descents

    def begin_again(self, anchors: Points | None) -> None:
        """Forget what was known of the last front; without `anchors`, of its scales too."""
        self.anchors, self.reframed, self.ration = anchors, anchors is not None, np.inf
        self.unproven_ends, self.unproven_gap, self.lone_point = (), None, None
        self.cause = self.other_basins = self.gaining = None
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
