"""The QPs and the merit function of the printed MOSQP, for a group of points whose z is x.

    P(x) = w.F(x) + pi sum of h(c_j(x))

The limits c <= 0 are any caps on the objectives, the constraints, and the bounds, which the paper
does not tell from other constraints. h is the smoothed low-order penalty, or max(c, 0) for L1.
"""

from collections.abc import Callable

import numpy as np

from ..._arrays import Floats, Indices, Mask
from ..._evaluation.evaluator import Stop
from ..._evaluation.points import Points
from ..._kernels.search.qp.alarm import OutOfTime
from ..._kernels.search.qp.batch import solve_each
from ..._kernels.search.sqp.low_order import smoothed_rows
from ..._search.printed import Rule
from ..._search.run import Run
from .settings import Options

_GROUP_FLOATS = 1 << 22
_MOST_CHANGES = 60  # of pi or eps in one step


def groups(run: Run, count: int) -> list[Indices]:
    """As many points at a time as keep their Hessians and Jacobians small."""
    n, layout = run.evaluator.variables.n, run.evaluator.layout
    floats = n * (n + layout.m * layout.size)
    run.evaluator.check_size(layout.size, 0, 4 * floats)
    size = max(_GROUP_FLOATS // floats, 1)
    return np.split(np.arange(count), range(size, count, size))


def solve_qps(
    run: Run, X: Floats, G: Floats, C: Floats, normals: Floats, B: Floats | None = None
) -> tuple[Floats, Floats, Mask, Mask]:
    """min d'Bd/2 + g'd subject to c + normals d <= 0 and the bounds, as `solve_each` returns it.

    A problem with a slope that is not finite is neither solved nor infeasible.
    """
    variables = run.evaluator.variables
    sound = np.ones(len(X), bool)
    for array in (G, C, normals) if B is None else (G, C, normals, B):
        sound &= np.isfinite(array).all(axis=tuple(range(1, array.ndim)))
    if B is not None:
        B = np.where(sound[:, None, None], B, np.eye(variables.n))
    G, b = np.where(sound[:, None], G, 0.0), np.where(sound[:, None], -C, 0.0)
    A = np.where(sound[:, None, None], normals, 0.0)
    try:
        D, multipliers, solved, infeasible = solve_each(
            G, A, b, variables.lower - X, variables.upper - X, B, run.evaluator.deadline
        )
    except OutOfTime:
        raise Stop("max_time") from None
    return D, multipliers, solved & sound, infeasible


class Merit:
    """Each point has its own weights w, pi, eps and, in a refinement, caps."""

    def __init__(
        self, run: Run, options: Options, w: Floats, caps: Floats | None = None, *, low_order: bool
    ):
        self._run, self._options, self._low_order = run, options, low_order
        self._w, self._caps = w, caps
        self.pi, self.eps = np.full(len(w), options.pi), np.full(len(w), options.eps)

    def keep(self, rows: Mask) -> None:
        self._w, self.pi, self.eps = self._w[rows], self.pi[rows], self.eps[rows]
        self._caps = None if self._caps is None else self._caps[rows]

    def limits(self, X: Floats, V: Floats, rows: Indices | slice = slice(None)) -> Floats:
        """c, with the lower and the upper bounds last."""
        variables, layout = self._run.evaluator.variables, self._run.evaluator.layout
        capped = [] if self._caps is None else [V[:, : layout.m] - self._caps[rows]]
        g = V[:, layout.m : layout.size]
        return np.hstack([*capped, g, variables.lower - X, X - variables.upper])

    def push(self, C: Floats, normals: Floats) -> Floats:
        """The gradient of the sum of h. `normals` are those of the limits before the bounds."""
        slopes, (rows, n) = self._h(C, self.eps)[1], normals.shape[1:]
        of_bounds = slopes[:, rows + n :] - slopes[:, rows : rows + n]
        return np.einsum("pk,pkn->pn", slopes[:, :rows], normals) + of_bounds

    def narrow_to_slack(self, C: Floats, wanted: Mask) -> None:
        """Step 3: eps falls by powers of A until no strictly inactive limit is within it."""
        options = self._options
        slack = np.where(-options.g_tol > C, -C, np.inf).min(axis=1)
        powers = np.ceil(np.log(slack / self.eps) / np.log(options.A))
        self.eps *= options.A ** np.where(wanted, np.maximum(powers, 0), 0)

    def narrow_until_pushed(self, C: Floats, normals: Floats, wanted: Mask) -> Mask:
        """Steps 8 and 9: eps falls while the violated limits' gradients cancel."""
        violated = np.where(self._options.g_tol < C, C, -np.inf)
        return _multiply(
            self.eps,
            self._options.A,
            wanted,
            lambda: np.abs(self.push(violated, normals)).sum(axis=1) > 0,
        )

    def raise_for_descent(
        self, G: Floats, push: Floats, D: Floats, curvatures: Floats, wanted: Mask | bool = True
    ) -> Mask:
        """Steps 3 and 4: pi rises until grad P . d <= -d'Bd / 2."""
        own, penalty = (G * D).sum(axis=1), (push * D).sum(axis=1)
        return _multiply(
            self.pi, self._options.M, wanted, lambda: own + self.pi * penalty <= -curvatures / 2
        )

    def raise_for_violation(self, G: Floats, push: Floats, C: Floats, wanted: Mask) -> Mask:
        """Steps 10 and 11: pi rises until grad P . d <= -max c, where d = -grad P."""
        worst = C.max(axis=1)
        return _multiply(
            self.pi,
            self._options.M,
            wanted,
            lambda: ((G + self.pi[:, None] * push) ** 2).sum(axis=1) >= worst,
        )

    def armijo(self, points: Points, slopes: Floats) -> Rule:
        """Step 6."""
        start = self._values(points.Z, points.V, np.arange(len(points)))

        def accepts(rows: Indices, alpha: float, X: Floats, V: Floats) -> Mask:
            required = start[rows] + self._options.sigma * alpha * slopes[rows]
            return self._values(X, V, rows) <= required

        return accepts

    def _values(self, X: Floats, V: Floats, rows: Indices) -> Floats:
        h = self._h(self.limits(X, V, rows), self.eps[rows])[0]
        objective = (self._w[rows] * V[:, : self._w.shape[1]]).sum(axis=1)
        return objective + self.pi[rows] * h.sum(axis=1)

    def _h(self, C: Floats, eps: Floats) -> tuple[Floats, Floats]:
        """h and its slope."""
        if self._low_order:
            return smoothed_rows(C, self._options.k, self._options.b, eps)
        return np.maximum(C, 0), (C > 0).astype(float)


def _multiply(
    numbers: Floats, factor: float, wanted: Mask | bool, holds: Callable[[], Mask]
) -> Mask:
    """Multiply the `wanted` numbers, in place, until a test holds. Returns for which it does."""
    for _ in range(_MOST_CHANGES):
        failing = wanted & ~holds()
        if not failing.any():
            break
        numbers[failing] *= factor
    return wanted & holds()
