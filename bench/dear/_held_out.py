"""The problems kept out of tuning. Do not read them, or run a method on them, while tuning it."""

import numpy as np

from .. import workloads
from ._case import Model, from_library, from_workload


def _side_impact(X):
    """Jain and Deb, "An evolutionary many-objective optimization algorithm...", part II."""
    a, b, c, d, e, f, g = X.T
    weight = 1.98 + X @ [4.9, 6.67, 6.98, 4.01, 1.78, 1e-5, 2.73]
    force = 4.72 - 0.5 * d - 0.19 * b * c
    pillar = 10.58 - 0.674 * a * b - 0.67275 * b
    door = 16.45 - 0.489 * c * g - 0.843 * e * f
    abdomen = 1.16 - 0.3717 * b * d - 0.0092928 * c
    upper = 0.261 - 0.0159 * a * b - 0.06486 * a - 0.019 * b * g + 0.0144 * c * e + 0.0154464 * f
    middle = 0.214 + 0.00817 * e - 0.0587118 * a + 0.03099 * b * f - 0.018 * b * g
    middle += 0.030408 * c - 0.00364 * e * f - 0.018 * b**2
    lower = 0.74 - 0.61 * b - 0.031296 * c - 0.031872 * g + 0.227 * b**2
    ribs = [
        28.98 + 3.818 * c - 4.2 * a * b + 1.27296 * f - 2.68065 * g,
        33.86 + 2.95 * c - 5.057 * a * b - 3.795 * b - 3.4431 * g + 1.45728,
        46.36 - 9.9 * b - 4.4505 * a,
    ]
    responses = np.column_stack([abdomen, upper, middle, lower, *ribs, force, pillar, door])
    limits = [1, 0.32, 0.32, 0.32, 32, 32, 32, 4, 9.9, 15.7]
    return np.column_stack([weight, force, (pillar + door) / 2]), responses / limits - 1


def _i_beam(X):
    """Area and deflection: Osyczka, "Multicriteria optimization for engineering design"."""
    height, width, web, flange = X.T
    inner = height - 2 * flange
    strong = web * inner**3 + 2 * width * flange * (4 * flange**2 + 3 * height * inner)
    weak = inner * web**3 + 2 * flange * width**3
    stress = 180_000 * height / strong + 15_000 * width / weak
    area = 2 * width * flange + web * inner
    return np.column_stack([area, 60_000 / strong]), stress[:, None] / 16 - 1


def _crescent_and_lq(X):
    """Two functions of Mäkelä and Neittaanmäki, "Nonsmooth optimization"."""
    x, y = X.T
    crescent = y + abs(x**2 + (y - 1) ** 2 - 1)
    return np.column_stack([crescent, np.maximum(x**2 + y**2 - 1, 0) - x - y]), X[:, :0]


def _kursawe(X):
    """Kursawe, "A variant of evolution strategies for vector optimization", in Deb's form."""
    funnel = -10 * np.exp(-0.2 * np.hypot(X[:, :-1], X[:, 1:]))
    ripples = abs(X) ** 0.8 + 5 * np.sin(X**3)
    return np.column_stack([funnel.sum(axis=1), ripples.sum(axis=1)]), X[:, :0]


_PANELS = [(0.5, 1.5), (0.45, 1.35), (0.5, 1.5), (0.5, 1.5), (0.875, 2.625), (0.4, 1.2), (0.4, 1.2)]
_SECTION = [(10, 80), (10, 50), (0.9, 5), (0.9, 5)]

MODELS = {
    "held-design": lambda: from_library("DiscBrake"),
    "held-kinked": lambda: Model(_crescent_and_lq, np.array([(-1.7, 1.5), (-0.9, 2.3)])),
    # The usual box has an end of the front at its centre.
    "held-rippled": lambda: Model(_kursawe, np.array([(-3.6, 2.4), (-2.7, 3.3), (-4.1, 1.9)])),
    "held-noisy": lambda: Model(_i_beam, np.array(_SECTION), noisy=True),
    "held-three": lambda: Model(_side_impact, np.array(_PANELS)),
    "held-wide": lambda: from_library("ValleyDTLZ2(n_var=12,n_obj=2,condition=10)+tilt104"),
    "held-stepped": lambda: from_workload(workloads.catalogue_truss()),
}
