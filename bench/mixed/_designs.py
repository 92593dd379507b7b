"""Engineering designs, and problems whose fronts are made of pieces."""

from itertools import product

import numpy as np
from scipy.optimize import LinearConstraint

from .. import workloads
from ..problems._library import problems
from ._case import Case, every_point, from_library, row_by_row, whole_box
from ._combinatorial import bowls

_ALONG = np.linspace(0, 1, 401)


def spring():
    """Both objectives rise with the diameter, so each assignment has its least feasible one."""
    model = workloads.spring(rounded=False)

    def candidates():
        coils, wire = next(every_point([range(1, 33), model.data])).T
        soft_enough = (11.5e6 * wire**4 / (8 * coils * 560)) ** (1 / 3)
        yield np.column_stack([coils, np.maximum(3 * wire, soft_enough).clip(0.6), wire])

    fun, bounds = row_by_row(model.arguments["fun"]), model.arguments["bounds"]
    return Case(fun, bounds, [True, False, False], {2: model.data}, candidates=candidates)


def truss():
    sections = workloads.CATALOGUE
    fun = row_by_row(workloads.catalogue_truss().data.values)
    return Case(fun, [(sections[0], sections[-1])] * 10, choices=dict.fromkeys(range(10), sections))


def gears():
    return from_library(problems.get("GearTrain"), lambda: every_point([range(12, 61)] * 4))


def vessel():
    """The plates are the thinnest that a radius allows."""

    def candidates():
        plates = np.arange(1, 100) / 16
        radii = np.concatenate([np.linspace(10, 200, 1901), plates / 0.0193, plates / 0.00954])
        for X in every_point([radii[(radii >= 10) & (radii <= 200)], np.linspace(10, 240, 461)]):
            yield np.column_stack([np.ceil(16 * X[:, :1] * [0.0193, 0.00954] - 1e-9) / 16, X])

    return from_library(problems.get("PressureVessel"), candidates)


def scallops():
    problem = problems.get("Scallops")
    curves = problem._definition.pareto_curves()
    return from_library(problem, lambda: (curve(_ALONG) for curve in curves))


def commitment(units, seed):
    """Which generators run, and at what power: cost against emissions."""
    rng = np.random.default_rng(seed)
    most, dirty = rng.uniform(60, 200, units), rng.random(units)
    least, demand = 0.25 * most, 0.45 * most.sum()
    fixed = rng.uniform(2, 8, (2, units)) * most * [[1], [0.01]]
    slopes = np.array([40 - 25 * dirty, 0.1 + dirty * rng.uniform(0.6, 1.2, units)])
    bends = rng.uniform(0.2, 0.8, (2, units)) * slopes / most

    def fun(X):
        on, power = X[:, :units], X[:, units:]
        return {"F": on @ fixed.T + power @ slopes.T + power**2 @ bends.T}

    def candidates():
        """Each assignment is convex, and at its optimum all free units have one marginal price."""
        w = np.column_stack([_ALONG, 40 * (1 - _ALONG)])
        for on in product((0.0, 1.0), repeat=units):
            low, high = np.zeros((len(w), 1)), np.full((len(w), 1), 1e3)
            for _ in range(60):
                price = (low + high) / 2
                power = on * np.clip((price - w @ slopes) / (2 * w @ bends), least, most)
                short = power.sum(axis=1, keepdims=True) < demand
                low, high = np.where(short, price, low), np.where(short, high, price)
            yield np.hstack([np.tile(on, (len(w), 1)), power])

    eye, supply = np.eye(units), np.r_[np.zeros(units), -np.ones(units)]
    A = np.vstack([np.hstack([-most * eye, eye]), np.hstack([least * eye, -eye]), supply])
    linear = LinearConstraint(A, -np.inf, np.r_[np.zeros(2 * units), -demand])
    bounds = [(0, 1)] * units + [(0, limit) for limit in most]
    return Case(fun, bounds, [True] * units + [False] * units, {}, linear, candidates)


def half_lattice(integers, reals, seed):
    """Two turned bowls in integers and reals. An assignment's optima solve linear systems."""
    rng, n = np.random.default_rng(seed), integers + reals
    shapes, centres = bowls(rng, n, 20), rng.uniform(-3, 3, (2, n))

    def fun(X):
        return {"F": (((X - centres[:, None]) @ shapes) ** 2).sum(axis=2).T}

    def candidates():
        K, hessians = next(every_point([range(-4, 5)] * integers)), shapes @ shapes.swapaxes(1, 2)
        for w in np.column_stack([_ALONG, 1 - _ALONG]):
            H, g = (
                np.einsum("k,kij->ij", w, hessians),
                np.einsum("k,kij,kj->i", w, hessians, centres),
            )
            pull = g[integers:] - K @ H[:integers, integers:]
            yield np.hstack([K, np.linalg.solve(H[integers:, integers:], pull.T).T])

    bounds = [(-4, 4)] * integers + [(-20, 20)] * reals
    return Case(fun, bounds, [True] * integers + [False] * reals, candidates=candidates)


def ribs():
    """Three objectives: an eighth of a sphere, of which whole latitudes leave eight arcs."""

    def fun(X):
        up, along = X[:, 0] * np.pi / 16, X[:, 1] * np.pi / 2
        radius = 1 + 0.05 * (X[:, 2] - X[:, 0] // 2) ** 2 + (X[:, 3] - X[:, 1] / 2) ** 2
        flat = np.cos(up) * np.array([np.cos(along), np.sin(along)])
        return {"F": (radius * np.array([*flat, np.sin(up)])).T}

    def candidates():
        for X in every_point([range(8), _ALONG]):
            yield np.column_stack([X, X[:, 0] // 2, X[:, 1] / 2])

    bounds = [(0, 7), (0, 1), (-5, 5), (-1, 1)]
    return Case(fun, bounds, [True, False, True, False], candidates=candidates)


def clutch():
    """pymoo's multiple-disc clutch, after Osyczka (2002): mass against the time to stop."""
    from pymoo.problems.multi.clutch import Clutch

    problem = Clutch()

    def fun(X):
        out = {}
        with np.errstate(all="ignore"):
            problem._evaluate(X.astype(int), out)
        return out

    return whole_box(fun, list(zip(problem.xl, problem.xu, strict=True)))


def cantilever():
    """Five steps, with stock widths and free heights, after Thanedar and Vanderplaats (1995):
    volume against the deflection of the tip."""
    arms = 100.0 * np.arange(5, 0, -1)

    def fun(X):
        widths, heights = X[:, :5], X[:, 5:]
        bending = (arms**3 - (arms - 100) ** 3) * 4 * 5e4 / 2e7 / (widths * heights**3)
        stress = 6 * 5e4 * arms / (widths * heights**2)
        F = np.column_stack([100 * (widths * heights).sum(axis=1), bending.sum(axis=1)])
        return {"F": F, "G": np.hstack([stress / 14e3 - 1, heights / widths / 20 - 1])}

    stock = [1.0, 1.5, 2.0, 2.4, 2.6, 2.8, 3.1, 3.5, 4.0, 5.0]
    return Case(fun, [(1, 5)] * 5 + [(30, 65)] * 5, choices=dict.fromkeys(range(5), stock))


def brake():
    """The disc brake, with a whole number of friction surfaces."""
    case = from_library(problems.get("DiscBrake"), None)
    return Case(case.fun, case.bounds, [False, False, False, True])
