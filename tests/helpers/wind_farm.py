"""Made-up results with long real names and very different units, for the views of a result."""

import dataclasses
from functools import cache

import numpy as np
from two_bowls import solve

NAMES = (
    "Levelised cost of electricity [EUR/MWh]",
    "Annual energy production [GWh]",
    "Capital cost [$M] per $_ of subsidy",  # not a formula that matplotlib could draw
    "Lifecycle greenhouse gas emissions [gCO2e/kWh]",
    "peak_blade_root_bending_moment_kNm",
    "Noise at nearest dwelling [dB(A)]",
    "Availability",
    "Land use [ha]",
)
BEST = np.array([55, 900, 1e6, 6, 12000, 38, 0.99999, 0])
SPAN = np.array([40, -300, 2.5e6, 12, 35000, 8, -2e-5, 1e-6])
UNCONVERGED = [3, 17]
template = cache(solve)


def farm(m, count=30, X=None, **fields):
    """A front on a sphere. The second and seventh objectives are maximised."""
    U = np.random.default_rng(m).random((count, m))
    U /= np.linalg.norm(U, axis=1, keepdims=True)
    U = U[np.argsort(U[:, 0])]
    X = U if X is None else X
    made = {
        "F": np.resize(BEST, m) + np.resize(SPAN, m) * U,
        "X": X,
        "converged": ~np.isin(np.arange(count), UNCONVERGED),
        "maximize": tuple(bool(span < 0) for span in np.resize(SPAN, m)),
        "objective_names": tuple(NAMES[k % len(NAMES)] for k in range(m)),
        "variable_names": tuple(f"Chord of blade segment {k} [$_ or $]" for k in range(X.shape[1])),
    }
    return dataclasses.replace(template(), **made | fields)
