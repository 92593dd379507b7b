"""An easy problem as the solver is shown it."""

import numpy as np
from scipy.optimize import LinearConstraint, NonlinearConstraint

from moocore._methods import CONVERGING

from .._spoiled import BOUNDS_ONLY
from . import _boxes, _walls, _warps
from ._convex import Quadratics
from ._easy import easy

BOXES = {
    "wide": _boxes.wide,
    "open": _boxes.opened,
    "log decades": _boxes.log_decades,
    "plain decades": _boxes.plain_decades,
}
WARPS = {"power": _warps.power, "exponential": _warps.exponential}
# A problem wears at most one disguise from each group.
_GROUPS = (("wide", "wide", "open", *BOXES), tuple(WARPS), ("sentinel",), ("penalty",))
_GROUP_SHARES = (0.46, 0.18, 0.2, 0.16)
_DEFAULT_SHARE = 0.4
_HESSIAN_STEP = 1e-6
_BUDGET = 300_000  # only a guard against hangs
_FINDABLE_SHARE = 0.2  # of the box: with less, a sample of 20 may well miss it


def disguised(seed, method=None, plain=False, sparse=False):
    """The problem of a seed. `plain` leaves out its disguises, but not its units or signs.

    `sparse` adds the objectives' Hessian, which selects the sparse solver at any size.
    """
    rng = np.random.default_rng(seed)
    others = [name for name in CONVERGING if name != "auto"]
    drawn = str(rng.choice(["auto", rng.choice(others)], p=[_DEFAULT_SHARE, 1 - _DEFAULT_SHARE]))
    method = method or drawn
    base = _drawn_easy(rng, may_constrain=method not in BOUNDS_ONLY)
    groups = rng.choice(4, rng.choice([1, 1, 2, 2, 3]), replace=False, p=_GROUP_SHARES)
    names = {str(rng.choice(_GROUPS[group])) for group in groups}
    if base.problem.is_linear and names & set(WARPS):  # they need objectives that are positive
        names = names - set(WARPS) or {"open"}
    names = set() if plain else names
    box = _boxes.snug(rng, base)
    for name in names & set(BOXES):
        box = BOXES[name](rng, base, box)
    problem = Disguised(rng, base, box, names, jacobians=rng.random() < 0.5)
    problem.arguments.update(method=method, n_points=int(rng.integers(20, 31)), seed=seed)
    if sparse:
        problem.arguments["hess"] = problem.hessian
    return problem


def _drawn_easy(rng, may_constrain):
    n, m = int(rng.choice([1, 2, 2, 3, 3, 4, 5, 7, 10])), int(rng.choice([2] * 6 + [3] * 3 + [4]))
    kind, limits = "agreeing" if rng.random() < 0.05 else "bowls", []
    if rng.random() < 0.5 and may_constrain:
        kinds = np.array(["inequality", "ball", "equality"][: 2 + (n > 1)])
        limits = rng.choice(kinds, rng.choice([1, 1, 2]), replace=False).tolist()
        if rng.random() < 0.15:
            return easy(rng, n, m, "LP", ["equality"] * ("equality" in limits))
    return easy(rng, n, m, kind, limits + ["bound"] * (rng.random() < 0.2))


class Disguised:
    """`arguments` are for `minimize`, and `to_unit` maps its points to those of `easy`.

    `front` is a dense sample of the true front, and `ideal` and `ranges` measure it. Like `values`,
    they are in the user's units, but with every objective minimised.
    """

    def __init__(self, rng, easy, box, disguises=(), *, jacobians):
        self.easy, self.box, self.disguises = easy, box, sorted(disguises)
        self.to_unit, (self.lb, self.ub) = box.to_unit, box.bounds
        self.evaluations = self.outside = 0
        m = len(easy.ideal)
        self.signs = np.where(rng.random(m) < 0.2, -1.0, 1.0)
        self.units = _units(rng, m)
        self.warps, self.tops = [_warps.UNWARPED] * m, np.ones(m)
        for name in WARPS.keys() & disguises:
            chosen = _boxes.some(rng, m)
            self.warps = [WARPS[name](rng) if bent else _warps.UNWARPED for bent in chosen]
            self.tops = np.where(chosen, easy.nadir, 1)
        self.front = self.warped(easy.problem.objectives.values(easy.U))
        self.ideal, nadir = self.warped(np.array([easy.ideal, easy.nadir]))
        self.ranges = nadir - self.ideal
        self.walls = [_walls.penalty(rng, easy, self.ranges)] if "penalty" in disguises else []
        if "sentinel" in disguises:
            self.walls.append(_walls.sentinel(rng, easy, np.r_[self.front, [nadir]]))
        self.arguments = {
            "fun": self._fun,
            "x0": self._start(rng),
            "bounds": np.column_stack([self.lb, self.ub]),
            "constraints": self._constraints(rng, jacobians),
            "jac": self._jac if jacobians else None,
            "maximize": self.signs < 0,
            "vectorized": True,
            "max_evals": _BUDGET,
        }

    def warped(self, Q):
        return self.units * self._each_warp("value", Q / self.tops)

    def unwarped(self, F):
        return self.tops * self._each_warp("inverse", F / self.units)

    def _each_warp(self, part, Z):
        return np.array([getattr(warp, part)(z) for warp, z in zip(self.warps, Z.T, strict=True)]).T

    @np.errstate(all="ignore")
    def values(self, U):
        F = self.warped(self.easy.problem.objectives.values(U))
        for wall in self.walls:
            F = wall.values(U, F)
        return F

    def _fun(self, X):
        self.evaluations += len(X)
        return self.signs * self.values(self._watched(X))

    @np.errstate(all="ignore")
    def _jac(self, X):
        return self._gradients(self._watched(X)) * self.box.slopes(X)

    @np.errstate(all="ignore")
    def hessian(self, x, weights):
        """By differences in the unit variables, where one step suits them all."""
        u, steps = self._watched(x[None]), _HESSIAN_STEP * np.eye(len(x))
        H = (
            weights
            @ (self._gradients(u + steps) - self._gradients(u - steps))
            / (2 * _HESSIAN_STEP)
        )
        slopes = self.box.slopes(x[None])[0, 0]
        bends = -slopes / x if self.box.logarithmic else 0
        return (H + H.T) / 2 * np.outer(slopes, slopes) + np.diag(
            weights @ self._gradients(u)[0] * bends
        )

    def _gradients(self, U):
        objectives = self.easy.problem.objectives
        bends = self.units / self.tops * self._each_warp("slope", objectives.values(U) / self.tops)
        J = bends[..., None] * objectives.gradients(U)
        for wall in self.walls:
            J = wall.gradients(U, J)
        return self.signs[:, None] * J

    def _watched(self, X):
        self.outside += np.count_nonzero(~((self.lb <= X) & (self.ub >= X)).all(axis=1))
        return self.to_unit(X)

    def _start(self, rng):
        """A start is given wherever usable values would otherwise be too hard to find."""
        x0, near = self.box.x0, _boxes.near_start(rng, self.easy, self.box)
        if x0 is not None:
            return x0 if self._usable(x0[None]).all() else near
        sample = rng.uniform(self.box.low, self.box.high, (200, len(near)))
        findable = (
            self._usable(self.box.from_unit(sample)).mean() >= _FINDABLE_SHARE
            or self._usable(np.clip(0, self.lb, self.ub)[None]).all()
        )
        return None if findable and rng.random() < 0.85 else near

    def _usable(self, X):
        U = self.to_unit(X)
        usable = np.isfinite(self.values(U))
        if "sentinel" in self.disguises:
            usable &= ~self.walls[-1].covers(U)
        return usable.all(axis=1)

    def _constraints(self, rng, jacobians):
        problem, jacobians = self.easy.problem, jacobians ^ (rng.random() < 0.2)
        parts = [(functions, -np.inf) for functions in problem.inequalities]
        if len(rows := problem.equalities):
            parts.append((Quadratics.planes(rows, rows @ problem.inside), 0.0))
        return [self._constraint(*part, _units(rng, 1)[0], jacobians) for part in parts]

    def _constraint(self, functions, lower, unit, jacobians):
        if not (functions.curvatures.any() or self.box.logarithmic):
            limit = -unit * functions.values(self.to_unit(np.zeros((1, len(self.lb)))))[0]
            return LinearConstraint(unit * functions.slopes / self.box.scale, lower + limit, limit)

        def fun(X):
            return unit * functions.values(self._watched(X))

        def jac(X):
            return unit * functions.gradients(self._watched(X)) * self.box.slopes(X)

        return NonlinearConstraint(fun, lower, 0, **({"jac": jac} if jacobians else {}))

    def __str__(self):
        given = [name for name in ("jac", "x0") if self.arguments[name] is not None]
        if self.box.x0 is not None and self.arguments["x0"] is not self.box.x0:
            given.append("x0 moved near")
        warps = "/".join(warp.note for warp in self.warps) * bool(WARPS.keys() & self.disguises)
        notes = "; ".join(filter(None, [self.box.note, warps, *map(str, self.walls)]))
        return (
            f"seed {self.arguments.get('seed')}, {self.arguments.get('method')}, n={len(self.lb)}, "
            f"m={len(self.ideal)}, {', '.join([*self.easy.features, *given])}: {notes or 'plain'}"
        )


def _units(rng, count):
    return 10 ** (rng.uniform(-6, 6, count) * (rng.random() < 0.4))
