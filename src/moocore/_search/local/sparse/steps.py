"""A point's quadratic subproblem, as a sparse program.

Its variables are the step d, the change in the level t, and, with quasi-Newton curvature, the
products of d with B's vectors. Those are tied to d by rows, so that B is never formed.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...._arrays import Floats, Indices
from ...._evaluation.sparse.slopes import SparseSlopes
from ...._kernels.search.sparse.moves import extent, longest, total_change
from ...._kernels.search.sparse.subproblem import Subproblem
from ...run import Run
from .hessian import Curvature, Hessian
from .qp import Answer, SparseQP
from .secants import PAIRS, Secants

_NEAR = 0.04  # in the objectives: the last program's working set beats a guess from this far
_MARGIN = 2e-10  # aim this far inside an objective's limit, which must hold exactly
_FLOATS_PER_ENTRY = 5  # of the factor, with its rows and its lists of updates


class Linearisation(NamedTuple):
    """The scaled values at z, their slopes, and those of the objectives as a table."""

    z: Floats
    f: Floats
    J: Floats
    objectives: Floats


class Step(NamedTuple):
    d: Floats
    multipliers: Floats  # of each scaled value in the Lagrangian
    sides: NDArray[np.int8] | None  # -1 or 1 where d ends exactly on a bound
    capped: bool  # whether the linearised limits contradict each other


class _Solved(NamedTuple):
    z: Floats
    multipliers: Floats
    objectives: Floats  # where the step began


class Steps:
    """Keeps one ordering and one pattern of the factor, for as long as the patterns last."""

    qp: SparseQP

    def __init__(self, run: Run, slopes: SparseSlopes, hessian: Hessian):
        self._evaluator, self._slopes, self._hessian = run.evaluator, slopes, hessian
        self._n, self._extra = run.evaluator.variables.n, 2 * PAIRS * (hessian.secants is not None)
        self._patterns: tuple[Any, Any] = None, None
        self._primal = self._n + 1 + self._extra
        self._rows = slice(self._primal, self._primal + run.evaluator.layout.size)
        self._c, self._start = np.zeros((2, self._rows.stop + self._extra))
        self._lower, self._upper = np.outer([-np.inf, np.inf], np.ones(len(self._c)))
        self._lengths, self._weights = np.ones(self._primal), np.empty(0)
        self._last: _Solved | None = None

    def load(
        self,
        subproblem: Subproblem,
        here: Linearisation,
        multipliers: Floats,
        curvature: Curvature,
        cap: float,
    ) -> None:
        """`multipliers` are a guess, and `cap` bounds them."""
        self._analyse()
        n, rows, variables = self._n, self._rows, self._evaluator.variables
        c, lower, upper = self._c, self._lower, self._upper
        self._here, self._weights, m = here, subproblem.w, len(subproblem.w)
        size = self._measure(here, multipliers[:m], curvature)
        c[:n], c[n] = np.einsum("k,kn->n", subproblem.w, here.objectives), size
        subproblem.write_rows(here.f, c[rows], lower[rows], upper[rows])
        for row in self._evaluator.layout.limit_rows:
            c[rows.start + row] += _MARGIN
        np.subtract(variables.lower, here.z, lower[:n])
        np.subtract(variables.upper, here.z, upper[:n])
        lower[n], upper[n] = (-np.inf, np.inf) if subproblem.has_level else (0, 0)
        self._write_multipliers(self._start, multipliers)
        secants = curvature.secants
        diagonal = curvature.diagonal if secants is None else curvature.diagonal + secants.sigma
        terms = [curvature.terms, diagonal, here.J, -size * subproblem.r]
        if self._extra:
            terms += self._secant_terms(secants)
        self.qp.program.load(np.concatenate(terms), c, lower, upper, self._lengths, 1 / size, cap)

    def solve(self, damping: float, again: bool) -> tuple[Step | None, float]:
        """The step, and the damping that it took, in units of a typical slope. `again` says that
        the last step was this point's too."""
        n, here, last, warm = self._n, self._here, self._last, None
        objectives = here.f[: len(self._weights)]
        if last is not None and (again or longest(last.objectives - objectives) <= _NEAR):
            warm = self._start.copy()
            np.subtract(last.z, here.z, warm[:n])
            self._write_multipliers(warm, last.multipliers)
        step = self._step(self.qp.solve(damping / n, self._start, warm))
        self._last = step and _Solved(here.z + step.d, step.multipliers, objectives)
        return step, self.qp.program.damping * n

    def corrected(self, shift: Floats) -> Step | None:
        """The last step again, with `shift` added to the values."""
        c = self._c.copy()
        c[self._rows] += shift
        return self._step(self.qp.solve_again(c))

    def _measure(self, here: Linearisation, weights: Floats, curvature: Curvature) -> float:
        """Set the variables' lengths, and return how much the objective changes over them. Near a
        minimum only its curvature tells."""
        variables, lengths = self._evaluator.variables, self._lengths[: self._n]
        lengths[:] = extent(here.z, variables.sample_lower, variables.sample_upper)
        if lengths[0] > 1:
            np.clip(variables.upper - variables.lower, 1, lengths[0], out=lengths)
        size = total_change(here.objectives, weights, lengths)
        if size < 1:
            bends = curvature.terms[self._on_diagonal], curvature.diagonal
            size = max(size, min(sum(np.abs(bend).sum() for bend in bends), 1.0))
        return size if size > 1e-200 else 1.0

    def _write_multipliers(self, v: Floats, multipliers: Floats) -> None:
        """The program's leave out the objectives' weights."""
        v[self._rows] = multipliers
        v[self._rows][: len(self._weights)] -= self._weights

    def _step(self, answer: Answer | None) -> Step | None:
        if answer is None:
            return None
        multipliers = answer.v[self._rows]
        multipliers[: len(self._weights)] += self._weights
        sides = answer.sides[: self._n] if answer.exact else None
        return Step(answer.v[: self._n], multipliers, sides, answer.capped)

    def _secant_terms(self, secants: Secants | None) -> list[Floats]:
        vectors = np.zeros((self._extra, self._n)) if secants is None else secants.vectors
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
