"""The choice between the dense and the sparse local solver, from a model's size and sparsity."""

import numpy as np

from ..._arrays.sparse import LARGE_MATRIX, SPARSE_SHARE
from ..._evaluation.points import Points
from ..run import Run

_LEAST_ROWS = 20  # with fewer constraints, the dense solver's steps are cheap at any size
_LEAST_TO_LEARN = 10_000  # places; with fewer, its full BFGS beats a limited memory
_FLOATS_PER_SLOPE = 30  # copies, places and keys, while the pattern is analysed


def keep_dense(run: Run) -> None:
    """For a method that takes dense Jacobians whatever the model."""
    run.findings.solver_chosen = True


def choose_solver(run: Run, point: Points) -> None:
    """Once in a run, from a look at `point`, which should be no special one."""
    evaluator, findings = run.evaluator, run.findings
    if findings.solver_chosen:
        return
    layout, n = evaluator.layout, evaluator.variables.n
    constraints = layout.size - layout.m
    large = constraints * evaluator.model.n >= LARGE_MATRIX
    wanted = evaluator.model.objectives.hess is not None
    if wanted or (large and (constraints >= _LEAST_ROWS or evaluator.model.paired)):
        from ..._evaluation.sparse.slopes import SparseSlopes
        from .sparse.solver import Solver

        slopes = SparseSlopes(evaluator, point.Z)
        slopes.at(point.Z, point.V, run.central, np.zeros(layout.size, bool))
        few = slopes.entries <= (layout.m + SPARSE_SHARE * constraints) * n
        if wanted or slopes.calls_fun or (few and constraints >= _LEAST_ROWS):
            evaluator.check_size(layout.size, 0, _FLOATS_PER_SLOPE * slopes.entries)
            solver = Solver(run, slopes, point)
            learns = solver.hessian.secants is not None and constraints * n < _LEAST_TO_LEARN
            if wanted or slopes.calls_fun or not learns:
                findings.slopes, findings.sparse_solver = slopes, solver
    if findings.slopes is None:
        evaluator.check_size(layout.size, layout.size, 0)
    findings.solver_chosen = True
