"""Keeping the ends and the outline up with the best points that have been evaluated."""

import numpy as np

from ..._evaluation.points import Points
from ..._kernels.methods.auto.margins import beating
from ..._kernels.pointsets.extents import ranges
from ..._kernels.pointsets.spacing import farthest_first, nearest
from ..._pointsets.fronts import thin
from ..._pointsets.unchecked import nondominated_mask
from ..._search.goals import Goal
from . import tuning
from .ends import push_ends
from .front import Front, rough
from .gaps import Gaps
from .outline import outline
from .patches import survey
from .prediction import towards_ideal


class Polisher:
    def __init__(self, front: Front):
        self.front, self.gaps, self.spacing = front, Gaps(front), tuning.SURFACE_SPACING

    def draw(self, *, ends: bool = True) -> None:
        if ends:
            push_ends(self.front)
        self.spacing = outline(self.front, self.gaps)
        if self.gaps.part_surface:
            survey(self.front)

    def catch_up(self, leads: Points) -> bool:
        """Follow the leads, and go on with the outline. Gaps are forgotten once in doubt."""
        front = self.front
        if len(front) == 0:
            front.add(front.afresh(leads[:1], Goal.weighted(np.ones((1, front.m)))))
        was_cut, front.short = front.short, False
        if (moved := self.follow(leads)) or was_cut:
            self.gaps = Gaps(front)
        self.draw(ends=moved or front.collapsed)
        return moved

    def follow(self, leads: Points) -> bool:
        """Descend from points that the outline does not account for. Returns if any was new."""
        front, before, margin = self.front, self.front.U, tuning.MARGIN * self.spacing
        both = np.concatenate([before - tuning.FLAT, front.scaled(leads)])
        leads = leads[nondominated_mask(both)[len(before) :]]
        U, mesh, apart = front.scaled(leads), front.mesh, tuning.LEAD_APART * self.spacing
        if len(leads) == 0:
            return front.shrunk
        known = np.concatenate([before, mesh.middles[~self.gaps.broken(mesh)]])
        better = np.flatnonzero(beating(U, before, margin))
        records = U.argmin(axis=0)[ranges(U)[0] < front.ideal - tuning.SAME_END]
        if front.hollow and (depths := (U - front.ideal).min(axis=1)).max() > tuning.OFF_RIM:
            records = np.append(records, depths.argmax())
        most, near = 2 * front.m + 2, apart
        if self.gaps.part_surface and front.m == 3:  # an outline stops short of a patch's edge
            most, near = tuning.PATCH_LEADS, tuning.PATCH_LEAD_APART * self.spacing
        rows = farthest_first(U, known, most, near)[0]
        rows = np.unique(np.concatenate([rows, better[thin(U[better], 2 * front.m)], records]))
        if len(rows) == 0:
            return front.shrunk
        goal = Goal.aimed(U[rows], 1.0, tuning.REACH_FROM_FRONT)
        if mesh.path is None:
            goal = towards_ideal(front, U[rows], tuning.REACH_FROM_FRONT)
        attempts = front.afresh(leads[rows], goal)
        reached = front.scaled(attempts.points[front.solve(attempts, rough(front.run))])
        # Beyond three objectives an outline is so sparse that any point is far from it.
        new = (nearest(reached, known)[1] > apart) & (front.m <= 3) | (len(records) > 0)
        new |= (abs(np.clip(reached, *ranges(before)) - reached) > tuning.MARGIN / 2).any(axis=1)
        return bool((new | beating(reached, before, margin)).any()) or front.shrunk
