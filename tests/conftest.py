import numpy as np
import pytest

import moocore
from moocore._evaluation.evaluator import Evaluator
from moocore._evaluation.history import History
from moocore._problem.reading import read_problem
from moocore._search.run import Run
from moocore._search.starts import first_points


@pytest.fixture
def open_run():
    """Makes a calibrated run of a vectorised function, and gives it with its evaluated x0."""

    def open_(fun, x0, seed=0, **fields):
        problem = moocore.Problem(fun, x0=np.asarray(x0, float), vectorized=True, **fields)
        model, variables = read_problem(problem, exact_starts=True)
        run = Run(Evaluator(model, variables, History(100)), np.random.default_rng(seed), 100, None)
        return run, first_points(run, 0)[0]

    with np.errstate(all="ignore"):
        yield open_
