"""The Lagrangian's Hessian. Each value's share is given, or differenced if it is sparse, or else
learnt from the steps."""

from typing import NamedTuple

import numpy as np

from ...._arrays import Floats, Indices, Mask
from ...._evaluation.points import Points
from ...._evaluation.sparse.hessians import GivenHessians
from ...._evaluation.sparse.slopes import SparseSlopes
from ...run import Run
from .colouring import Colouring, find_colouring
from .secants import Secants

_PROBE = 1e-3  # in z: far enough that a weak dependence shows
_STEP, _STEP_OF_DIFFERENCES = 1e-6, 1e-4


class Curvature(NamedTuple):
    """`terms` lie at the Hessian's `places`. With `secants`, B is added."""

    terms: Floats
    diagonal: Floats
    secants: Secants | None = None


class Hessian:
    """`places` is replaced whenever the pattern grows. `point` should be no special one."""

    def __init__(self, run: Run, slopes: SparseSlopes, point: Points):
        evaluator, layout = run.evaluator, run.evaluator.layout
        self._run, self._slopes = run, slopes
        weights = run.rng.uniform(0.5, 1, layout.size) / evaluator.sizes
        self._given = GivenHessians(evaluator, slopes, point.Z, weights)
        unknown = ~self._given.covered
        unknown[layout.linear.rows] = False
        self.colouring, self._coloured = None, np.zeros(layout.size, bool)
        usable = unknown & ~slopes.differenced
        limits = usable & (np.arange(layout.size) >= layout.m)
        limits[layout.limit_rows] = False
        for rows in [usable] if (usable == limits).all() else [usable, limits]:
            if rows.any() and self.colouring is None:
                self.colouring = colouring_of(run, slopes, point, rows)
                self._coloured = rows & (self.colouring is not None)
        self._learnt = unknown & ~self._coloured
        self.secants = Secants(point.Z.shape[1]) if self._learnt.any() else None
        self._given_places: tuple[Indices, Indices] | None = None
        self._update_places()

    def at(self, z: Floats, J: Floats, multipliers: Floats) -> Curvature:
        """J holds the slopes at z, and `multipliers` weigh the values in the user's units."""
        variables, pattern = self._run.evaluator.variables, self._slopes.pattern
        diagonal = np.zeros(len(z))
        if variables.any_logarithmic:  # a step in a logarithm is curved
            slope = pattern.combined(J, multipliers * self._given.covered)
            diagonal = np.where(variables.logarithmic, slope * variables.scale, 0.0)
        terms = self._given.at(z, multipliers)
        if self.colouring is not None and self.colouring.count:
            terms = np.concatenate([terms, self._differenced(self.colouring, z, J, multipliers)])
        self._update_places()
        return Curvature(terms, diagonal, self.secants)

    def replaced_by(self, diagonal: Floats) -> Curvature:
        """A diagonal curvature, with zeros at the Hessian's places."""
        return Curvature(np.zeros(len(self.places[0])), diagonal)

    @property
    def seems_zero(self) -> bool:
        """As for a linear program, so far as has been seen."""
        bent = self.secants is not None or self._run.evaluator.variables.any_logarithmic
        return not (bent or len(self.places[0]))

    def cost(self) -> int:
        """Evaluations of `fun` that one Hessian takes."""
        each = self._slopes.needs_values + self._slopes.calls_fun
        return each * (self.colouring.count if self.colouring else 0)

    def forget(self) -> None:
        """What the steps so far have taught, because it is from elsewhere or has misled."""
        if self.secants is not None:
            self.secants.forget()

    def learn(self, step: Floats, change: Floats, multipliers: Floats) -> None:
        """From a step, and the change that it made in the slopes."""
        if self.secants is not None:
            self.secants.learn(
                step, self._slopes.pattern.combined(change, multipliers * self._learnt)
            )

    def _differenced(
        self, colouring: Colouring, z: Floats, J: Floats, multipliers: Floats
    ) -> Floats:
        run, slopes, pattern = self._run, self._slopes, self._slopes.pattern
        step = _STEP_OF_DIFFERENCES if run.evaluator.differenced else _STEP
        targets = run.evaluator.variables.step_within(z, np.full(len(z), step))
        moved = _slopes_at(run, slopes, colouring.moved(z, targets), self._coloured)
        moved -= slopes.restated(J, pattern)
        weights = multipliers * self._coloured
        changes = np.array([slopes.pattern.combined(change, weights) for change in moved])
        return colouring.terms(changes, targets - z)

    def _update_places(self) -> None:
        if self._given.places is not self._given_places:
            self._given_places = self._given.places
            parts = [self._given.places, *([self.colouring.places] if self.colouring else [])]
            rows, columns = map(np.concatenate, zip(*parts, strict=True))
            self.places: tuple[Indices, Indices] = rows, columns


def colouring_of(run: Run, slopes: SparseSlopes, point: Points, rows: Mask) -> Colouring | None:
    """For the Hessians of these values, if they are sparse."""
    z, variables = point.Z[0], run.evaluator.variables
    targets = variables.step_within(z, _PROBE * run.direction(len(z)))
    here, pattern = slopes.at(point.Z, point.V, run.central, rows)[0], slopes.pattern

    def changed_by(moved: Mask) -> Mask:
        there = _slopes_at(run, slopes, np.where(moved, targets, z)[None], rows)[0]
        changed = (there != slopes.restated(here, pattern)).astype(np.float64)
        return slopes.pattern.combined(changed, rows.astype(np.float64)) > 0

    return find_colouring(changed_by, len(z))


def _slopes_at(run: Run, slopes: SparseSlopes, Z: Floats, rows: Mask) -> Floats:
    V = run.evaluator.values(Z) if slopes.needs_values else np.empty((len(Z), 0))
    return slopes.at(Z, V, run.central, rows)
