"""Bringing a prediction down to a Pareto set that winds away from the chord between its parents.

Such a prediction lies high above the front. Its gradients then say little about which way the front
runs, so a step that is aimed at a target lands elsewhere in the set's curved valley, and SQP has to
creep back along it. The parents know better. At a Pareto point the gradients are dependent, so they
span only the directions in which the front runs. Across those directions every objective is level,
and any positive sum of them has its least on the set. So the sum is minimised with the parents'
directions held still, by making B very stiff along them.
"""

import numpy as np

from ..._arrays import Floats, Indices
from ..._evaluation.points import Points
from ..._search.goals import Goal
from ..._search.local import Settings, descend
from ..._search.local.curvature import memory_of
from . import tuning
from .front import Front


def lowered(front: Front, points: Points, parents: Indices, shares: Floats) -> Points:
    """`points`, after a few steps across the front, if the budget allows."""
    run, (count, n) = front.run, points.Z.shape
    rows, places = np.unique(parents, return_inverse=True)
    if not front.affords((len(rows) + count * tuning.LOWERING_STEPS) * (1 + run.jacobian_cost)):
        return points
    known = front.points[rows]
    J = np.nan_to_num(run.objective_jacobians(known.Z, known.V) / front.sizes[:, None])
    J -= J.mean(axis=1, keepdims=True)
    J /= np.linalg.norm(J, axis=2, keepdims=True) + tuning.TINY
    held = np.einsum("pk,pkmn->pmn", shares, J[places.reshape(parents.shape)])
    B = np.eye(n) + tuning.HELD_STIFFNESS * np.einsum("pmi,pmj->pij", held, held)
    goal = Goal.weighted(np.full(points.weights.shape, 1 / front.m))
    # A concave front also lies above its chords. There a point is stationary, and stays as it is.
    settings = Settings(tuning.LOWERED_TOL, np.inf, only_steps=tuning.LOWERING_STEPS)
    descend(run, points, goal, settings, memory_of(B), spare=front.spare)
    return points
