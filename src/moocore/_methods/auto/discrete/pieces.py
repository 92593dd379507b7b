"""The front of a mixed problem, in which each assignment gives a piece.

A *site* lies a share of the way along an edge of the mesh. Within a piece it is predicted from the
edge's ends. At a *junction* of two assignments, each descends to the site's ray, and dominance
keeps the better; so halving a junction closes in on the crossing. A piece may instead end, or be
cut off by the end of the next. Then descents stop where it does, and the edge is left as a gap.
"""

from typing import NamedTuple

import numpy as np

from ...._arrays import Floats, Indices, Mask
from ...._evaluation.points import Points
from ...._kernels.methods.auto.margins import leads
from ...._search.goals import Goal
from ...._search.local import FINAL_SHARE, FIRST_SHARE, Settings, end_weights
from ...._search.region import products
from .. import tuning as shared
from ..front import Attempts
from ..mesh import Mesh
from . import tuning
from .trials import Descents


class Sites(NamedTuple):
    """From the front's rows a to its rows b."""

    a: Indices
    b: Indices
    shares: Floats

    def only(self, rows: Indices | Mask) -> "Sites":
        return Sites(self.a[rows], self.b[rows], self.shares[rows])

    def blend(self, values: Floats) -> Floats:
        return values[self.a] + self.shares[:, None] * (values[self.b] - values[self.a])


class Pieces:
    def __init__(self, trials: Descents):
        self.trials, self.record, self.run = trials, trials.record, trials.run
        self._ideal = np.empty(0)  # after the ends were last pushed
        self._tried = np.empty((0, self.record.m))  # the middles of edges, in the user's units

    def polish(self) -> None:
        """The move: descend from the archive's leads, go on with the ends, and halve long edges."""
        self.follow_leads(tuning.DESCENTS)
        if len(front := self.trials.front):
            if not np.array_equal(self._ideal, front.points.F.min(axis=0)):
                self.push_ends(self.trials.roughly)
                self._ideal = front.points.F.min(axis=0)
            self.split(tuning.DESCENTS)

    def follow_leads(self, most: int) -> None:
        """Points that were evaluated, and that are clearly ahead of any descent."""
        record, front = self.record, self.trials.front
        lead = leads(front.scaled(record.points), front.scaled(front.points))
        rows = np.argsort(-lead, kind="stable")[: min(most, (lead > record.spacing).sum())]
        self.trials.adopt(record.points[rows])

    def push_ends(self, settings: Settings) -> None:
        """Also from points that are nearly as far out, in case an end is left in a worse basin."""
        front, m = self.trials.front, self.record.m
        front.refresh()
        weights = np.concatenate([end_weights(m, share) for share in (0.0, FIRST_SHARE)])
        pairs = products(front.U, weights).argmin(axis=0), np.tile(np.arange(m), 2)
        rows, ends = np.unique(pairs, axis=1)
        goal = self.trials.goal(self.record.end_aims()[ends], FINAL_SHARE)
        self.trials.solve(front.onwards(rows, goal), settings)

    def mesh(self) -> Mesh:
        self.trials.front.refresh()
        return self.trials.front.mesh

    def are_gaps(self, mesh: Mesh) -> Mask:
        """The edges that are as they were before they were tried."""
        return mesh.is_near(self._tried / self.record.sizes, tuning.SAME_EDGE)

    def along(self, mesh: Mesh, chosen: Mask) -> Sites:
        """Sites close together inside these edges."""
        parts = np.ceil(tuning.SUBDIVISION * mesh.lengths[chosen] / self.record.spacing)
        inner = np.clip(parts - 1, 0, tuning.MOST_SITES).astype(np.intp)
        edges = np.flatnonzero(chosen).repeat(inner)
        before = np.repeat(np.cumsum(inner) - inner, inner)
        shares = (np.arange(len(edges)) - before + 1) / (inner.repeat(inner) + 1)
        return Sites(mesh.a[edges], mesh.b[edges], shares)

    def within_pieces(self, mesh: Mesh) -> Mask:
        return ~(self.are_gaps(mesh) | self._differ(mesh.a, mesh.b))

    def catch_up(self) -> None:
        """After a move: follow the scales, and give the record its outline. A long edge is left
        out of that, since on a concave piece it would be far ahead of any true point."""
        self.trials.follow_scales()
        front, outline = self.trials.front, self.record.outline[:0]
        if len(front) > 1:
            mesh = self.mesh()
            sites = self.along(mesh, self.within_pieces(mesh) & (self._excess(mesh) <= 1))
            V = sites.blend(front.points.V)
            outline = Points.unexamined(front.points.Z[sites.a], V, front.m)
        self.record.outline = outline
        self.record.update()

    def _excess(self, mesh: Mesh) -> Floats:
        """Each edge's length over the most that it should have."""
        within, between = tuning.ON_SURFACE if mesh.path is None else tuning.ON_CURVE
        longest = np.where(self._differ(mesh.a, mesh.b), between, within)
        return mesh.lengths / self.record.spacing / longest

    def fill(self) -> None:
        """Split until no edge is too long. On a surface, each new point would bring new gaps."""
        for _ in range(tuning.PLACINGS if self.mesh().path is None else tuning.LEVELS):
            if not self.split(self.run.n_points):
                break

    def split(self, most: int) -> bool:
        """Try the middles of the longest edges. Returns false if none was left to try."""
        mesh, front = self.mesh(), self.trials.front
        ratios = self._excess(mesh)
        ratios[self.are_gaps(mesh)] = 0
        edges = np.argsort(-ratios, kind="stable")[: min(most, (ratios > 1).sum())]
        if len(edges) == 0:
            return False
        sites = Sites(mesh.a[edges], mesh.b[edges], np.full(len(edges), 0.5))
        middles = sites.blend(front.points.F)
        self._tried = np.concatenate([self._tried, middles])
        self.solve(sites, self.trials.roughly, tuning.TIE_BREAK)
        if mesh.path is not None:
            self._follow_to_cuts(middles)
        return True

    def solve(self, sites: Sites, settings: Settings, tie_break: float) -> None:
        """Descend to these sites, with each of their assignments."""
        front, both = self.trials.front, self._differ(sites.a, sites.b)
        aims, inner = sites.blend(front.points.F), ~both & (sites.a != sites.b)
        rows = np.concatenate([sites.a[~inner], sites.b[both]])
        goal = self.trials.goal(np.concatenate([aims[~inner], aims[both]]), tie_break)
        groups, blended = [front.onwards(rows, goal)], sites.only(inner)
        if inner.any():
            points = self.record.evaluate(blended.blend(front.points.Z))
            shares = np.column_stack([1 - blended.shares, blended.shares])
            goal = self.trials.goal(aims[inner], tie_break)
            groups.append(front.between(points, np.column_stack(blended[:2]), shares, goal))
        self.trials.solve(Attempts.join(groups), settings)

    def _follow_to_cuts(self, middles: Floats) -> None:
        """A ray through the middle of an edge may meet a piece only where the next dominates it.
        So if an edge has stayed, each side goes as far as it can without passing the other."""
        mesh, front = self.mesh(), self.trials.front
        stayed = mesh.is_near(middles / self.record.sizes, tuning.SAME_EDGE)
        a, b = mesh.a[stayed], mesh.b[stayed]
        rows, others = np.append(a, b), np.append(b, a)
        room = front.U[others] - tuning.SHORT_OF * self.record.spacing - front.U[rows]
        going = room.max(axis=1, initial=0) > self.record.spacing
        rows, room = rows[going], room[going]
        if len(rows):
            goal = Goal.aimed_within(front.U[rows] + room, room > 0, shared.REACH_FROM_NEAR)
            goal.w[:] = tuning.TIE_BREAK
            self.trials.solve(front.onwards(rows, goal), self.trials.roughly)

    def _differ(self, a: Indices, b: Indices) -> Mask:
        assignments = self.record.lattice.assignments(self.trials.front.points.Z)
        return np.asarray((assignments[a] != assignments[b]).any(axis=1))
