"""MOSQP as printed, one point at a time: an oracle that shares no code with the product.

arXiv:2503.09476, on multi-objective SQP with a smoothed low-order penalty: the algorithm of
section 3.2 ("low-order"), and the baseline of Fliege and Vaz as section 1.3 gives it ("l1").

Readings, where the paper is silent or misprinted:

- Finite bounds are ordinary constraints, and trial points are also clipped to the box. Armijo's
  test uses the slope of the unclipped direction.
- d = 0 means |d| <= d_tol. A constraint is violated above g_tol, strictly inactive below -g_tol.
- A line search fails after 60 trials, or once the trial point is the current point. The loops on
  pi, and step 8's on eps, fail after 60 multiplications. A failure leaves the point where it is.
- Spreads use B = I. Points that round to the same multiple of d_tol are one, the first.
- The L1 penalty has the slope 1 wherever a constraint is positive.
- The L1 spread raises pi afresh for each step, and ranks points by objectives and total violation.
- Both refinements cap the objectives at their starting values, and start eps, pi and B afresh for
  each point. BFGS has Powell's damping. Only the last iterate enters S.
- A refinement also ends if B becomes singular to working precision (condition number 1e14).
- Crowding distance is in objective space, in one pass. In a set of one or two, all are ends.
"""

import itertools
from collections import Counter, namedtuple

import numpy as np

MAX_TRIALS = 60
FINAL_G_TOL = 1e-8
QP_TOL = 1e-12

Model = namedtuple("Model", "fun jac g dg lb ub")
_DEFAULTS = {
    "spread_rounds": 2,
    "max_iter": 100,
    "k": 0.5,
    "b": 4,
    "eps": 0.01,
    "pi": 1,
    "M": 4,
    "A": 0.5,
    "sigma": 1e-4,
    "c": 1e-4,
    "d_tol": 1e-8,
    "g_tol": 1e-10,
}
Parameters = namedtuple("Parameters", _DEFAULTS, defaults=_DEFAULTS.values())
_Point = namedtuple("_Point", "x F g")


def _evaluate(model, x):
    """x with its objectives and its constraints, the finite bounds among them."""
    x = np.array(x, dtype=float)
    low, high = np.isfinite(model.lb), np.isfinite(model.ub)
    g = np.concatenate([np.ravel(model.g(x)), (model.lb - x)[low], (x - model.ub)[high]])
    return _Point(x, np.array(model.fun(x), dtype=float), g)


def _differentiate(model, x):
    """The Jacobians of the objectives and of the constraints of `_evaluate`."""
    low, high, eye = np.isfinite(model.lb), np.isfinite(model.ub), np.eye(len(x))
    dg = np.vstack([np.reshape(model.dg(x), (-1, len(x))), -eye[low], eye[high]])
    return np.array(model.jac(x), dtype=float), dg


def _project_on_face(u, rows, limits):
    """The z nearest u with rows z = limits, and its multipliers; None for dependent rows."""
    if len(rows) == 0:
        return u, np.zeros(0)
    U, singular, Vt = np.linalg.svd(rows, full_matrices=False)
    if singular[-1] <= QP_TOL:
        return None
    normal = Vt @ u - (U.T @ limits) / singular
    return u - normal @ Vt, U @ (normal / singular)


def solve_qp(B, q, c, dc):
    """(d, multipliers) for min d.B.d / 2 + q.d with c + dc d <= 0, or None if infeasible.

    With d = T z and T'BT = I this is a projection, solved by trying every active set.
    """
    T = np.linalg.inv(np.linalg.cholesky(B)).T
    lengths = np.linalg.norm(dc @ T, axis=1)
    lengths[lengths == 0] = 1
    u, rows, limits = -q @ T, dc @ T / lengths[:, None], -c / lengths
    for size in range(len(q) + 1):
        for active in map(list, itertools.combinations(range(len(c)), size)):
            found = _project_on_face(u, rows[active], limits[active])
            if found is None:
                continue
            z, weights = found
            tol = QP_TOL * max(np.linalg.norm(u), np.linalg.norm(z))
            if np.all(rows @ z <= limits + tol) and np.all(weights >= -tol):
                multipliers = np.zeros(len(c))
                multipliers[active] = weights
                return T @ z, multipliers / lengths
    return None


def h(t, eps, p):
    """The smoothed low-order penalty of section 2.1."""
    if t < -eps:
        return 0.0
    if t < 0:
        return eps ** (p.k * (1 - p.b)) * p.b**-p.k * (t + eps) ** (p.k * p.b)
    return (t + eps / p.b) ** p.k


def dh(t, eps, p):
    """The derivative of h."""
    if t < -eps:
        return 0.0
    if t < 0:
        return p.k * p.b * eps ** (p.k * (1 - p.b)) * p.b**-p.k * (t + eps) ** (p.k * p.b - 1)
    return p.k * (t + eps / p.b) ** (p.k - 1)


def _penalty(c, eps, p):
    """The sum of the penalty terms. Here and below, eps is None for the L1 penalty."""
    return sum(max(t, 0.0) if eps is None else h(t, eps, p) for t in c)


def _penalty_gradient(c, dc, eps, p):
    return np.array([float(t > 0) if eps is None else dh(t, eps, p) for t in c]) @ dc


def _multiply_until(holds, value, factor):
    """The first of value, value * factor, ... for which the test holds, or None."""
    for _ in range(MAX_TRIALS + 1):
        if holds(value):
            return value
        value = value * factor
    return None


def _armijo(model, point, d, merit, slope, p):
    """The first trial point along d that lowers the merit enough, or None."""
    alpha = 1.0
    for _ in range(MAX_TRIALS):
        x = np.clip(point.x + alpha * d, model.lb, model.ub)
        if np.array_equal(x, point.x):
            break
        trial = _evaluate(model, x)
        if merit(trial) <= merit(point) + p.sigma * alpha * slope:
            return trial
        alpha *= p.A
    return None


def crowding(F):
    """The crowding distance of each row."""
    F = np.asarray(F, dtype=float)
    if len(F) <= 2:
        return np.full(len(F), np.inf)
    distance = np.zeros(len(F))
    for f in F.T:
        order = np.argsort(f, kind="stable")
        span = f.max() - f.min()
        if span > 0:
            distance[order[1:-1]] += (f[order[2:]] - f[order[:-2]]) / span
            distance[order[[0, -1]]] = np.inf
    return distance


def uncrowded(F, c):
    """Which rows have a crowding distance above c."""
    return crowding(F) > c


def _nondominated(points, rows):
    """The points whose rows no other dominates; of equal rows, the first."""

    def beats(j, i):
        return np.all(rows[j] <= rows[i]) and (j < i or np.any(rows[j] < rows[i]))

    return [a for i, a in enumerate(points) if not any(beats(j, i) for j in range(len(rows)))]


def _distinct(points, p):
    first = {}
    for point in points:
        first.setdefault(tuple(np.round(point.x / p.d_tol)), point)
    return list(first.values())


def _coordinates(model, points):
    return np.reshape([point.x for point in points], (len(points), len(model.lb)))


def _feasible_step(model, point, i, gradient, dg, d, p):
    """Spread steps 3 to 5."""

    def merit(a):
        return a.F[i] if a is point or np.all(a.g <= p.g_tol) else np.inf

    return _armijo(model, point, d, merit, gradient @ d, p)


def _l1_step(model, point, i, gradient, dg, d, p):
    """The line search of section 1.3, step 2."""

    def slope(pi):
        return (gradient + pi * _penalty_gradient(point.g, dg, None, p)) @ d

    pi = _multiply_until(lambda pi: slope(pi) <= -(d @ d) / 2, p.pi, p.M)
    if pi is None:
        return None
    return _armijo(model, point, d, lambda a: a.F[i] + pi * _penalty(a.g, None, p), slope(pi), p)


def _spread_round(model, points, step, p):
    """Spread steps 2 to 6: the set T, by point and then by objective."""
    T = []
    for point in points:
        J, dg = _differentiate(model, point.x)
        for i, gradient in enumerate(J):
            solution = solve_qp(np.eye(len(point.x)), gradient, point.g, dg)
            moved = None
            if solution is not None and np.linalg.norm(solution[0]) > p.d_tol:
                moved = step(model, point, i, gradient, dg, solution[0], p)
            T.append(point if moved is None else moved)
    return _distinct(T, p)


def _feasible_spread(model, X0, p):
    # Step 1
    X = T = _distinct([_evaluate(model, x) for x in X0], p)
    for _ in range(p.spread_rounds):
        T = _spread_round(model, T, _feasible_step, p)
        # Step 7
        X = _distinct(X + T, p)
    return X


def _l1_spread(model, X0, p):
    X = _distinct([_evaluate(model, x) for x in X0], p)
    for _ in range(p.spread_rounds):
        X = _distinct(X + _spread_round(model, X, _l1_step, p), p)
        X = _nondominated(X, [np.append(a.F, a.g[a.g > p.g_tol].sum()) for a in X])
    return X


def feasible_spread(model, X0, p):
    """The points of section 3.2's spread, before the crowding threshold."""
    return _coordinates(model, _feasible_spread(model, X0, p))


def l1_spread(model, X0, p):
    """The points of section 1.3's spread, before the crowding threshold."""
    return _coordinates(model, _l1_spread(model, X0, p))


def _after_feasible_qp(q, c, dc, B, d, eps, pi, p):
    """Steps 3 and 4: (d, eps, pi), or None."""
    while eps is not None and np.any(eps > -c[c < -p.g_tol]):
        eps *= p.A
    push = _penalty_gradient(c, dc, eps, p)
    pi = _multiply_until(lambda pi: (q + pi * push) @ d <= -(d @ B @ d) / 2, pi, p.M)
    return None if pi is None else (d, eps, pi)


def _after_infeasible_qp(q, c, dc, eps, pi, p):
    """Steps 8 to 11: (d, eps, pi), or None."""
    violated = c > p.g_tol

    def pushes(eps):
        return np.any(_penalty_gradient(c[violated], dc[violated], eps, p) != 0)

    if eps is not None:
        eps = _multiply_until(pushes, eps, p.A)
        if eps is None:
            return None
    elif not pushes(None):
        return None
    push = _penalty_gradient(c, dc, eps, p)
    pi = _multiply_until(lambda pi: -np.sum((q + pi * push) ** 2) <= -c.max(), pi, p.M)
    return None if pi is None else (-(q + pi * push), eps, pi)


def _damped_bfgs(B, s, y):
    Bs = B @ s
    if s @ y < 0.2 * (s @ Bs):
        theta = 0.8 * (s @ Bs) / (s @ Bs - s @ y)
        y = theta * y + (1 - theta) * Bs
    return B - np.outer(Bs, Bs) / (s @ Bs) + np.outer(y, y) / (s @ y)


def _well_conditioned(B):
    eigenvalues = np.linalg.eigvalsh(B)
    return eigenvalues[0] > 1e-14 * eigenvalues[-1]


def _merit(caps, eps, pi, p):
    return lambda a: a.F.sum() + pi * _penalty(np.concatenate([a.F - caps, a.g]), eps, p)


def _refinement_gradients(model, x):
    """The gradient of the sum of the objectives, and the Jacobian of the caps and constraints."""
    J, dg = _differentiate(model, x)
    return J.sum(axis=0), np.vstack([J, dg])


def _refine(model, start, p, penalty, events):
    """The iterates, and the reason that they end."""
    # Step 1
    eps = {"low-order": p.eps, "l1": None}[penalty]
    pi, B, point, path = float(p.pi), np.eye(len(start.x)), start, [start]
    q, dc = _refinement_gradients(model, point.x)
    for _ in range(p.max_iter):
        if not _well_conditioned(B):
            return path, "singular B"
        # Step 2
        c = np.concatenate([point.F - start.F, point.g])
        solution = solve_qp(B, q, c, dc)
        if solution is None:
            events["infeasible QP"] += 1
            chosen = _after_infeasible_qp(q, c, dc, eps, pi, p)
        elif np.linalg.norm(solution[0]) <= p.d_tol:
            return path, "d = 0"
        else:
            chosen = _after_feasible_qp(q, c, dc, B, solution[0], eps, pi, p)
        if chosen is None:
            return path, "no pi or eps"
        events["shrank eps"] += int(chosen[1] != eps)
        events["raised pi"] += int(chosen[2] != pi)
        d, eps, pi = chosen
        # Steps 5 to 7
        slope = (q + pi * _penalty_gradient(c, dc, eps, p)) @ d
        new = _armijo(model, point, d, _merit(start.F, eps, pi, p), slope, p)
        if new is None:
            return path, "line search failed"
        # Step 12
        q_new, dc_new = _refinement_gradients(model, new.x)
        if solution is not None:
            B = _damped_bfgs(B, new.x - point.x, q_new - q + solution[1] @ (dc_new - dc))
        # Step 13
        point, q, dc = new, q_new, dc_new
        path.append(point)
    return path, "max_iter"


def refine(model, x_hat, p, penalty, events=None):
    """The iterates from x_hat, the start included, under the "low-order" or the "l1" penalty.

    The Counter `events` gains the steps with "infeasible QP", "raised pi" and "shrank eps", and
    one ending: "d = 0", "no pi or eps", "line search failed", "singular B" or "max_iter".
    """
    events = Counter() if events is None else events
    path, ending = _refine(model, _evaluate(model, x_hat), p, penalty, events)
    events[ending] += 1
    return [point.x for point in path]


def front(model, X0, p, penalty, keep, restore=None):
    """The whole algorithm: at most `keep` points, in the order of their spread points."""
    spread = {"low-order": _feasible_spread, "l1": _l1_spread}[penalty](model, X0, p)
    S = []
    # Spread step 8
    for start in itertools.compress(spread, uncrowded([a.F for a in spread], p.c)):
        if restore is not None and np.any(start.g > p.g_tol):
            start = _evaluate(model, restore(start.x))
        path, _ = _refine(model, start, p, penalty, Counter())
        S.append(path[-1])
    # Step 15 and Note 3.2.2
    S = [a for a in S if np.all(a.g <= FINAL_G_TOL)]
    S = _nondominated(S, [a.F for a in S])
    distance = crowding([a.F for a in S])
    widest = [i for i in np.argsort(-distance, kind="stable") if distance[i] > p.c][:keep]
    return _coordinates(model, [S[i] for i in sorted(widest)])
