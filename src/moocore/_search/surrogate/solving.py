"""The front of the models, by the local solver."""

import numpy as np

from ..._arrays import Floats, Mask
from ..._evaluation.evaluator import Evaluator
from ..._evaluation.functions import Objectives
from ..._evaluation.history import History
from ..._evaluation.model import Model
from ..._evaluation.variables import Variables
from ..goals import Goal
from ..local import Settings, descend
from ..region import products
from ..run import Run
from ..volumes import Ranges
from . import tuning
from .models import Models, excesses

_STRAGGLERS = 0.2
_LEAST_CAUTION = 0.25  # of the most


def solve_models(
    run: Run,
    models: Models,
    ranges: Ranges,
    T: Floats,
    goal: Goal,
    most_hope: float,
    held: Mask | bool = False,
) -> Floats:
    """Where descents from the unit points T end.

    Each has its own hope for the objectives and caution with the constraints, and half have no
    hope. Those travel as two more variables without slopes, which the solver never moves. Nor does
    it move those that are `held`.
    """
    hope = np.maximum(run.rng.uniform(-1, 1, len(T)), 0)
    caution = run.rng.uniform(_LEAST_CAUTION, 1, len(T))
    evaluator = _evaluator(models, ranges, len(T), most_hope, held)
    points = evaluator.points(np.column_stack([T, hope, caution]))
    evaluator.deadline = run.evaluator.deadline
    points, goal = points[points.finite], goal[points.finite]
    tol = tuning.DESCENT_TOL
    settings = Settings(tol, tol, tol, tuning.DESCENT_STEPS, stragglers=_STRAGGLERS)
    descend(Run(evaluator, run.rng, len(T), None), points, goal, settings)
    return np.ascontiguousarray(points.Z[:, :-2])


def _evaluator(
    models: Models, ranges: Ranges, count: int, most_hope: float, held: Mask | bool
) -> Evaluator:
    (A, b), equal = models.region.unit_constraints(), models.region.equal
    n = A.shape[1]

    def fun(X: Floats) -> tuple[dict[str, Floats], dict[str, Floats]]:
        T, hope, caution = np.ascontiguousarray(X[:, :n]), X[:, n], X[:, n + 1]
        F, J = models.hoped_objectives(T, most_hope * hope)
        values, slopes = {"F": ranges.scaled(F)}, {"F": J / ranges.width[:, None]}
        kinds = (
            ("G", models.inequalities, tuning.CAUTION, ~equal),
            ("H", models.equalities, 0, equal),
        )
        for key, fits, deviations, rows in kinds:
            if fits or rows.any():
                C, J = excesses(fits, T, deviations * caution)
                values[key] = np.hstack([C, products(T, A[rows]) - b[rows]])
                slopes[key] = np.concatenate([J, np.tile(A[rows], (len(T), 1, 1))], axis=1)
        for key, J in slopes.items():
            slopes[key] = np.concatenate(
                [np.where(held, 0.0, J), np.zeros((*J.shape[:2], 2))], axis=2
            )
        return values, slopes

    model = Model(Objectives(fun, True, (), False, None, None), [], n + 2, vectorized=True)
    variables = Variables(np.zeros(n + 2), np.ones(n + 2), None, starts_are_rows=False, exact=False)
    return Evaluator(model, variables, History(count))
