"""A point's quadratic subproblem, as a sparse program.

Its variables are the step d, the change in the level t, and, with quasi-Newton curvature, the
products of d with B's vectors. Those are tied to d by rows, so that B is never formed.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...._arrays import Floats, Indices
from ...._evaluation.sparse.slopes import SparseSlopes
from ...run import Run
from .hessian import Curvature, Hessian
from .qp import Answer, SparseQP
from .secants import PAIRS
from .subproblem import Subproblem

_FLOATS_PER_ENTRY = 3  # of the factor, with its rows and its list of updates


class Step(NamedTuple):
    d: Floats
    multipliers: Floats  # of each scaled value in the Lagrangian
    sides: NDArray[np.int8]  # -1 or 1 where d ends exactly on a bound
    capped: bool  # whether the linearised limits contradict each other


class Steps:
    """Keeps one ordering and one pattern of the factor, for as long as the patterns last."""

    qp: SparseQP

    def __init__(self, run: Run, slopes: SparseSlopes, hessian: Hessian):
        self._evaluator, self._slopes, self._hessian = run.evaluator, slopes, hessian
        self._n, self._extra = run.evaluator.variables.n, 2 * PAIRS * (hessian.secants is not None)
        self._patterns: tuple[Any, Any] = None, None
        self._primal = self._n + 1 + self._extra
        self._rows = slice(self._primal, self._primal + run.evaluator.layout.size)
        self._last: tuple[Subproblem, Floats] | None = None

    def solve(
        self,
        subproblem: Subproblem,
        z: Floats,
        f: Floats,
        J: Floats,
        multipliers: Floats,
        curvature: Curvature,
        damping: float,
        cap: float,
        same_sides: bool,
    ) -> tuple[Step | None, float]:
        """The step from z, whose scaled values and slopes are f and J, and the damping that it
        took, in units of a typical slope."""
        self._analyse()
        n, rows, variables = self._n, self._rows, self._evaluator.variables
        pattern, m = self._slopes.pattern, len(subproblem.w)
        size = _objective_size(pattern, J, multipliers[:m], curvature, self._on_diagonal)
        c, lower, upper, start = np.zeros((4, rows.stop + self._extra))
        weights = np.zeros(len(f))
        weights[:m] = subproblem.w
        c[:n], c[n] = pattern.combined(J, weights), size
        c[rows], start[rows] = subproblem.row_values(f), multipliers - weights
        lower[:n], upper[:n] = variables.lower - z, variables.upper - z
        lower[n + 1 :], upper[n + 1 :] = -np.inf, np.inf
        lower[rows], upper[rows] = subproblem.least, subproblem.most
        if subproblem.has_level:
            lower[n], upper[n] = -np.inf, np.inf
        terms = [curvature.terms, curvature.diagonal, J, -size * subproblem.r]
        if self._extra:
            terms += self._secant_terms(curvature, terms)
        program = self.qp.program
        program.load(np.concatenate(terms), c, lower, upper, start, 1 / size, cap)
        self._last = subproblem, c
        return self._step(self.qp.solve(damping / n, same_sides=same_sides)), program.damping * n

    def corrected(self, shift: Floats) -> Step | None:
        """The last step again, with `shift` added to the values."""
        assert self._last is not None
        c = self._last[1].copy()
        c[self._rows] += shift
        return self._step(self.qp.solve_again(c))

    def _step(self, answer: Answer | None) -> Step | None:
        if answer is None or not np.isfinite(answer.v).all():
            return None
        assert self._last is not None
        w, multipliers = self._last[0].w, answer.v[self._rows]
        multipliers[: len(w)] += w
        sides = answer.sides[: self._n] * np.int8(answer.exact)
        return Step(answer.v[: self._n], multipliers, sides, answer.capped)

    def _secant_terms(self, curvature: Curvature, terms: list[Floats]) -> list[Floats]:
        vectors = np.zeros((self._extra, self._n))
        if curvature.secants is not None:
            vectors, terms[1] = curvature.secants.vectors, terms[1] + curvature.secants.sigma
        return [vectors.ravel(), np.repeat([1.0, -1.0], PAIRS), -np.ones(self._extra)]

    def _analyse(self) -> None:
        pattern, places = self._slopes.pattern, self._hessian.places
        if self._patterns[0] is pattern and self._patterns[1] is places:
            return
        evaluator, n, rows = self._evaluator, self._n, self._rows
        each, m = np.arange(n), evaluator.layout.m
        products, ties = n + 1 + np.arange(self._extra), rows.stop + np.arange(self._extra)
        groups: list[tuple[Indices, Indices]] = [
            places,
            (each, each),
            (rows.start + pattern.rows, pattern.columns),
            (rows.start + np.arange(m), np.full(m, n)),
            (ties.repeat(n), np.tile(each, self._extra)),
            (products, products),
            (ties, products),
        ]
        first, second = map(np.concatenate, zip(*groups, strict=True))

        def check(entries: int) -> None:
            evaluator.check_size(evaluator.layout.size, 0, _FLOATS_PER_ENTRY * entries)

        counts = n, self._primal, rows.stop + self._extra
        self.qp = SparseQP((first, second), counts, evaluator.check_deadline, check)
        self._patterns, self._on_diagonal = (pattern, places), np.flatnonzero(np.equal(*places))


def _objective_size(
    pattern: Any, J: Floats, weights: Floats, curvature: Curvature, on_diagonal: Indices
) -> float:
    """How much the objective changes over the frame. Near a minimum only its curvature tells."""
    end = pattern.pointers[len(weights)]
    slope = np.abs(J[:end] * weights[pattern.rows[:end]]).sum()
    bend = np.abs(curvature.terms[on_diagonal]).sum() + np.abs(curvature.diagonal).sum()
    size = float(max(slope, min(bend, 1.0)))
    return size if size > 1e-200 else 1.0
