"""NDSD as one would first write it, in NumPy and a point at a time, and its race against ours."""

import time

import numpy as np

import moocore


def plain_ndsd(fun, jac, x, eta=0.85, sigma=1e-4, tau_min=1e-4, tol=1e-12, max_iter=500):
    """The paper's method for two objectives without bounds. Returns the iterates."""
    J, C, Q, tau, path = jac(x), fun(x), 1.0, 1.0, [x]
    for _ in range(max_iter):
        edge = J[0] - J[1]
        length = edge @ edge
        weight = min(max(-(J[1] @ edge) / length, 0.0), 1.0) if length > 0 else 0.5
        v = J[1] + weight * edge
        theta = -(v @ v) / tau
        if -theta < tol:
            break
        alpha = 1.0
        for _ in range(60):
            s = v * (-alpha / tau)
            F = fun(x + s)
            if (sigma * alpha * theta + C >= F).all():
                break
            alpha /= 2
        x = x + s
        J = jac(x)
        tau = max(tau_min, s @ (weight * J[0] + (1 - weight) * J[1] - v) / (s @ s))
        C, Q = (eta * Q * C + F) / (eta * Q + 1), eta * Q + 1
        path.append(x)
    return path


def plain_default(fun, jac, x, sizes, eta=0.85, sigma=1e-4, tau_min=1e-4, tol=1e-6, max_iter=500):
    """The same for our default variant, with its stationarity test and a tau for each objective."""
    J, C, Q, path = jac(x), fun(x), 1.0, [x]
    tau = divisors = np.maximum(sizes, np.sqrt((J * J).sum(axis=1)))
    for _ in range(max_iter):
        v = _shortest(J / divisors[:, None])
        if v @ v <= tol * tol:
            break
        d = -_shortest(J / tau[:, None])
        required, alpha = -sigma * (d @ d) * tau, 1.0
        for _ in range(60):
            s = alpha * d
            F = fun(x + s)
            if (alpha * required + C >= F).all():
                break
            alpha /= 2
        x, old = x + s, J
        J = jac(x)
        divisors = np.maximum(sizes, np.sqrt((J * J).sum(axis=1)))
        tau = np.abs((J - old) @ s) / (s @ s)
        tau = np.maximum(tau, max(tau_min, 0.01 * (tau / divisors).max()) * divisors)
        C, Q = (eta * Q * C + F) / (eta * Q + 1), eta * Q + 1
        path.append(x)
    return path


def _shortest(G):
    edge = G[0] - G[1]
    length = edge @ edge
    return G[1] + (min(max(-(G[1] @ edge) / length, 0.0), 1.0) if length > 0 else 0.5) * edge


def jos1(x):
    y = x - 2
    return np.array([x @ x, y @ y]) / len(x)


def jos1_jacobian(x):
    return np.array([x, x - 2]) * (2 / len(x))


def race(name="JOS1", n_starts=100, clock=time.perf_counter, repeats=21):
    """Best seconds of the plain versions and of `minimize`, at n = 30 from the same starts.

    The keys are "plain" (the algorithm that `minimize` runs), "plain paper" (the leaner printed
    one), and for `minimize` itself "vectorised" and "per point", by the form of `fun`.
    """
    fun, jac, batch_fun, batch_jac = _functions(name)
    starts = np.random.default_rng(0).random((n_starts, 30))
    common = {"method": "ndsd", "n_points": n_starts, "seed": 0}
    sizes = np.ptp(batch_fun(starts), axis=0)
    runners = {
        "plain": lambda: [plain_default(fun, jac, x, sizes) for x in starts],
        "plain paper": lambda: [plain_ndsd(fun, jac, x) for x in starts],
        "vectorised": lambda: moocore.minimize(
            batch_fun, starts, jac=batch_jac, vectorized=True, **common
        ),
        "per point": lambda: moocore.minimize(fun, starts, jac=jac, **common),
    }
    # They take turns, so that a slow spell of the machine falls on all.
    turns = [[_timed(run, clock) for run in runners.values()] for _ in range(repeats)]
    return dict(zip(runners, np.min(turns, axis=0), strict=True))


def _functions(name):
    if name == "JOS1":
        problem = moocore.problems.get("JOS1", n_var=30)
        return jos1, jos1_jacobian, problem.fun, problem.jac
    if name != "ellipsoids":
        raise ValueError(f"name must be 'JOS1' or 'ellipsoids', not {name!r}")
    # JOS1 takes two iterations, so it mostly times the set-up; this takes dozens.
    curvatures = np.geomspace(1, 30, 30)
    curvatures, centres = np.array([curvatures, curvatures[::-1]]) / 30, np.array([[0.0], [2.0]])

    def fun(x):
        return (curvatures * (x[..., None, :] - centres) ** 2).sum(axis=-1)

    def jac(x):
        return 2 * curvatures * (x[..., None, :] - centres)

    return fun, jac, fun, jac


def _timed(run, clock):
    start = clock()
    run()
    return clock() - start
