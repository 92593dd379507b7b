"""The final points of a mixed problem: even along its pieces, unless that costs hypervolume."""

import numpy as np

from ...._arrays import Floats, Indices
from ...._evaluation.points import Points
from ...._kernels.pointsets.spacing import nearest
from ...._search.local import descend
from ...._search.volumes import Gauge, Ranges, best_rows, draw_rays
from .. import tuning as shared
from ..curves import Places
from ..front import fine
from ..mesh import Mesh
from . import tuning
from .pieces import Pieces, Sites
from .trials import Descents


def place(pieces: Pieces) -> Points | None:
    """None if no point is feasible in the final scales."""
    run, trials = pieces.run, pieces.trials
    pieces.follow_leads(run.n_points)
    if len(trials.front) == 0:
        return None
    pieces.push_ends(fine(run, 0.0))
    pieces.fill()
    trials.follow_scales()
    if len(trials.front) == 0:
        return None
    mesh, front = pieces.mesh(), trials.front
    settings = fine(run, shared.CURVE_SETTLE * pieces.record.spacing)
    rays = draw_rays(run.rng, front.m, tuning.RAYS)
    even = _even_sites(pieces, mesh, rays)
    targets = None if even is None else even.blend(front.U)
    if even is not None:
        pieces.solve(even, settings, tuning.FINE_TIE_BREAK)
    for _ in range(tuning.PLACINGS * (even is None)):
        sites = _best_sites(pieces, pieces.mesh())
        sites = sites.only((sites.a != sites.b) | ~front.polished[sites.a])
        if len(sites.a):
            pieces.solve(sites, settings, tuning.FINE_TIE_BREAK)
        if mesh.path is not None:
            break
    for _ in range(tuning.PLACINGS):
        rows = _chosen(pieces, targets, rays)
        if front.polished[rows].all():
            break
        rows = rows[~front.polished[rows]]
        trials.solve(front.onwards(rows, trials.capped(front.points[rows])), fine(run, np.inf))
    return _rescued(trials, front.points[_chosen(pieces, targets, rays)])


def _rescued(trials: Descents, points: Points) -> Points:
    """Inherited curvature or forward differences may have misled them, so they try without."""
    run = trials.run
    if not run.mostly_converged(points.stationarity):
        rows, run.findings.stiff = np.flatnonzero(points.stationarity > run.tol), True
        again = points[rows]
        descend(run, again, trials.capped(again), fine(run, np.inf), spare=0)
        better = run.evaluator.feasible(again.V) & (again.stationarity < points.stationarity[rows])
        points[rows[better]] = again[better]
    return points


def _even_sites(pieces: Pieces, mesh: Mesh, rays: Floats) -> Sites | None:
    """None unless the front is a curve on which they are nearly as good as the best."""
    U, gaps = pieces.trials.front.U, pieces.are_gaps(mesh)
    if mesh.path is None or gaps.all():
        return None
    places = Places(mesh, gaps, pieces.run.n_points)
    if U.shape[1] > 2:
        places.pin(U.argmin(axis=0))
    edges, shares = places.on_edges(slice(None))
    a, b = mesh.a[edges], mesh.b[edges]
    side = np.where(shares < 0.5, a, b)
    even = Sites(np.where(gaps[edges], side, a), np.where(gaps[edges], side, b), shares)
    gauge = Gauge(Ranges.of(U), _best_sites(pieces, mesh).blend(U), rays)
    return even if gauge.lacking_in(even.blend(U)) <= tuning.EVENNESS else None


def _best_sites(pieces: Pieces, mesh: Mesh) -> Sites:
    """Of the front's points and of sites along its open edges, those with most hypervolume."""
    U, own = pieces.trials.front.U, np.arange(len(pieces.trials.front))
    # On a surface, nearly every edge between pieces is a gap that has not been tried.
    edges = pieces.within_pieces(mesh) if mesh.path is None else ~pieces.are_gaps(mesh)
    a, b, shares = pieces.along(mesh, edges)
    sites = Sites(np.append(own, a), np.append(own, b), np.append(0.0 * own, shares))
    predicted = sites.blend(U)
    return sites.only(best_rows(pieces.run, predicted, predicted))


def _chosen(pieces: Pieces, targets: Floats | None, rays: Floats) -> Indices:
    """The polished points at the targets, and then those that add most hypervolume."""
    run, front = pieces.run, pieces.trials.front
    if len(front) <= run.n_points:
        return np.arange(len(front))
    rows = np.flatnonzero(front.polished)
    if targets is not None and len(rows):
        rows = rows[np.unique(nearest(targets, front.U[rows])[0])]
    elif len(rows) > run.n_points:
        rows = rows[best_rows(run, front.U[rows], front.U[rows])]
    gauge = Gauge(Ranges.of(front.U), front.U[rows], rays)
    return np.append(rows, gauge.choose_known(front.U, run.n_points - len(rows))[0])
