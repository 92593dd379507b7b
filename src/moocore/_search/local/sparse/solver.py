"""What the sparse solver keeps from one point of the front to the next."""

from ...._evaluation.points import Points
from ...._evaluation.sparse.slopes import SparseSlopes
from ...run import Run
from .hessian import Hessian
from .steps import Steps


class Solver:
    """The patterns are first seen at `point`, which should be no special one."""

    def __init__(self, run: Run, slopes: SparseSlopes, point: Points):
        self.slopes, self.hessian = slopes, Hessian(run, slopes, point)
        self.steps = Steps(run, slopes, self.hessian)
