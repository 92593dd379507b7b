"""The unit in which the default method reckons its budgets."""

from ..._search.run import Run
from . import tuning


def sweep_cost(run: Run) -> int:
    return (run.n_points + tuning.FOR_ENDS) * (1 + run.jacobian_cost)
