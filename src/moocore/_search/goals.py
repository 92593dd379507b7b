"""What the local solver is asked for. Each point has its own subproblem

    minimise w.f + t   subject to the constraints, the bounds, and each objective's role:

    FREE     nothing more
    CAPPED   f <= a
    AIMED    f - a <= t r, with r > 0

where f is in units of its typical size. If no objective is aimed, there is no t.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._arrays import Floats, Indices, Mask
from .._kernels.common.rows import filled, join_rows, take_rows
from .._kernels.search.sqp.population import Role

_REACH = 0.5  # of a variable's length: far enough to cross a box in a step or two
_TIE_BREAK = 1e-5  # a weight on every objective, so that none is left higher than it need be

_Entries = Floats | float


@dataclass(frozen=True, slots=True)
class Goal:
    """The subproblems, one row per point. `reach` limits the first step in each variable."""

    roles: NDArray[np.int8]
    w: Floats
    a: Floats
    r: Floats
    reach: Floats

    @classmethod
    def weighted(cls, w: Floats, reach: Floats | float = _REACH) -> "Goal":
        return cls._alike(w.shape, Role.FREE, w, 0.0, 0.0, reach)

    @classmethod
    def capped(cls, caps: Floats, among: slice = slice(None)) -> "Goal":
        """Lower the sum of the objectives `among`, while none of them exceeds its cap."""
        goal = cls._alike(caps.shape, Role.FREE, 0.0, caps, 0.0, _REACH)
        goal.roles[:, among], goal.w[:, among] = Role.CAPPED.value, 1.0
        return goal

    @classmethod
    def aimed(cls, a: Floats, r: Floats | float = 1.0, reach: Floats | float = _REACH) -> "Goal":
        """Reach the front along a + t r: the subproblem of Pascoletti and Serafini."""
        return cls._alike(a.shape, Role.AIMED, _TIE_BREAK, a, r, reach)

    @classmethod
    def aimed_within(cls, a: Floats, capped: Mask, reach: Floats | float) -> "Goal":
        """Hold the objectives marked `capped` below a, and lower the rest alike from there."""
        goal = cls.aimed(a, np.where(capped, 0.0, 1.0), reach)
        goal.roles[capped] = Role.CAPPED.value
        return goal

    @classmethod
    def _alike(
        cls,
        shape: tuple[int, ...],
        role: Role,
        w: _Entries,
        a: _Entries,
        r: _Entries,
        reach: _Entries,
    ) -> "Goal":
        roles = np.empty(shape, np.int8)
        roles.fill(int(role))
        return cls(
            roles, filled(w, shape), filled(a, shape), filled(r, shape), filled(reach, shape[:1])
        )

    @classmethod
    def join(cls, goals: Sequence["Goal"]) -> "Goal":
        return cls(*join_rows([(goal.roles, goal.w, goal.a, goal.r, goal.reach) for goal in goals]))

    def __getitem__(self, rows: Indices | Mask) -> "Goal":
        return Goal(*take_rows(rows, self.roles, self.w, self.a, self.r, self.reach))

    @property
    def aims(self) -> bool:
        """Whether any objective of any point is aimed."""
        return bool((self.roles == Role.AIMED.value).any())

    def above_caps(self, f: Floats, margin: float) -> Mask:
        """The rows of scaled objectives that exceed a cap by more than `margin`."""
        return np.any((self.roles == Role.CAPPED.value) & (f - self.a > margin), axis=1)

    def value(self, f: Floats) -> Floats:
        """w.f + t for each row of scaled objectives, with t at its least. Caps are ignored."""
        aimed = self.roles == Role.AIMED.value
        levels = np.divide(f - self.a, self.r, out=np.full(f.shape, -np.inf), where=aimed)
        return (self.w * f).sum(axis=1) + np.where(aimed.any(axis=1), levels.max(axis=1), 0.0)
