"""One point's `Goal` and constraints, as functions of its scaled values f."""

import numpy as np

from ...._arrays import Floats
from ...._evaluation.model import Layout
from ...._kernels.search.sqp.population import Role
from ...goals import Goal

_MARGIN = 2e-11  # aim this far inside an objective's limit, which must hold exactly
_LEAST_WEIGHT = 1e-4  # below this share, a stationary point may be only weakly efficient
_LEAST_RAY = 0.05  # an objective that a ray hardly moves need not settle more finely


class Subproblem:
    """`least` and `most` bound the multiplier of each value's row. *Limits* are the constraints
    and the caps."""

    def __init__(self, layout: Layout, goal: Goal, row: int):
        m, roles = layout.m, goal.roles[row]
        self._aimed, self._free = roles == Role.AIMED.value, roles == Role.FREE.value
        self.w, self._a, self.r = goal.w[row], goal.a[row], goal.r[row] * self._aimed
        self.has_level, self._m, self._limited = bool(self._aimed.any()), m, layout.limit_rows
        self.inequalities, self._equalities = slice(m, m + layout.p), slice(m + layout.p, None)
        self.least, self.most = np.zeros(layout.size), np.full(layout.size, np.inf)
        self.least[self._equalities], self.most[:m][self._free] = -np.inf, 0
        self._capped = ~(self._aimed | self._free)

    def level(self, f: Floats) -> float:
        """The least t that the aimed objectives allow."""
        if not self.has_level:
            return 0.0
        return float(((f[: self._m] - self._a)[self._aimed] / self.r[self._aimed]).max())

    def objective(self, f: Floats) -> float:
        return float(self.w @ f[: self._m]) + self.level(f)

    def row_values(self, f: Floats) -> Floats:
        """What must be at most zero, or zero."""
        values = f.copy()
        values[: self._m] -= self._a + self.r * self.level(f)
        if self._limited:
            values[self._limited] += _MARGIN
        return values

    def violations(self, f: Floats) -> Floats:
        """Of each limit."""
        excess = np.maximum(f, 0.0)
        excess[self._equalities] = np.abs(f[self._equalities])
        excess[: self._m] = np.maximum(f[: self._m] - self._a, 0.0) * self._capped
        return excess

    def adopted(self, multipliers: Floats) -> Floats:
        """Those of a neighbour with another goal, scaled to suit this one."""
        m, mine = self._m, multipliers.copy()
        theirs = multipliers[:m]
        if self.has_level and theirs @ self.r > 0:
            mine *= (1 + self.w @ self.r) / (theirs @ self.r)
        elif self.has_level or not theirs.sum() > 0:
            mine[:m], mine[m:] = self.w + self._aimed / (self.r.sum() or 1.0), 0
        elif self._capped.any():
            mine *= (self.w / np.maximum(theirs, _LEAST_WEIGHT * theirs.sum())).max()
        else:
            mine *= self.w.sum() / theirs.sum()
        mine[:m] = np.where(self._free, self.w, np.maximum(mine[:m], self.w))
        return mine

    def is_balanced(self, f: Floats, multipliers: Floats, settle: float) -> bool:
        """Whether every objective has weight, and the point is close to its ray."""
        weights = multipliers[: self._m]
        if self._free.any() or not weights.min() > _LEAST_WEIGHT * weights.sum():
            return False
        slacks = np.abs(self.level(f) * self.r - (f[: self._m] - self._a))
        return not self.has_level or bool((slacks <= settle * np.maximum(self.r, _LEAST_RAY)).all())
