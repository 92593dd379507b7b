"""The shapes of a broken surface's patches, from values alone.

A descent learns one point of a patch's edge, for several gradients. A blend of two points of the
front costs one value, and dominance tells as much: a blend that nothing beats is a lead to more of
a patch, and one that is beaten lies in a gap.
"""

import numpy as np

from ..._pointsets.unchecked import nondominated_mask
from . import tuning
from .costs import sweep_cost
from .front import Front
from .gaps import Gaps


def survey(front: Front) -> None:
    """Evaluate blends of random pairs, some a little beyond one. Leads stay in the history."""
    run, box, count = front.run, front.run.evaluator.variables, tuning.SURVEYED
    if front.affords(count):
        near, far = run.rng.choice(front.Z, (2, count))
        along = run.rng.uniform(*tuning.SURVEYED_ALONG, (count, 1))
        run.evaluator.values(np.clip(near + along * (far - near), box.lower, box.upper))


def probe_edges(front: Front, gaps: Gaps) -> None:
    """Mark the edges whose middles are beaten, so that no final point is placed in a gap. If most
    are, the Pareto set winds away from its chords, and they show nothing."""
    evaluator, mesh = front.run.evaluator, front.mesh
    edges = np.flatnonzero(~gaps.broken(mesh))
    if len(edges) == 0 or not front.affords(len(edges) + sweep_cost(front.run)):
        return
    known = front.scaled(evaluator.history.best() or front.points) + tuning.FLAT
    middles = evaluator.points((front.Z[mesh.a[edges]] + front.Z[mesh.b[edges]]) / 2)
    whole = middles.finite
    both = np.concatenate([known, front.scaled(middles)[whole]])
    whole[whole] = nondominated_mask(both)[len(known) :]
    if whole.mean() > 0.5:
        gaps.mark(mesh.middles[edges[~whole]])
