"""When the local solver ends a point, and the constants of its merits."""

from typing import NamedTuple

import numpy as np

from ..._kernels.search.sqp.population import Merit


class Settings(NamedTuple):
    """A point ends when it is feasible, its stationarity is within `tol`, and either every
    objective has weight and t is within `settle` of its least, or the subproblem's own residual
    is within `polish`.

    A share `stragglers` of the points is given up once it has had several times as many rounds as
    the rest, and so is the last point if it alone is left after `last_waited` rounds. Without
    `learn`, B stays a multiple of I. With `until_feasible` or `only_steps`, a point ends as soon as
    it is feasible or has taken so many steps, and no gradient is spent there.

    A point also ends when it is within `landed` of its aim and its step would keep it so. An
    objective with at most a share `minor` of the largest weight does not draw a variable off a
    bound on which the others hold it. The sparse solver ignores these two.

    The rest are the constants of MOSQP: k, b and eps shape the low-order penalty, its weight starts
    at pi and grows by M, and a line search shortens by A or more until Armijo's test with sigma
    holds.
    """

    tol: float
    polish: float
    settle: float = np.inf
    max_iter: int = 100
    stragglers: float = 0.0
    merit: Merit = Merit.EXACT
    learn: bool = True
    until_feasible: bool = False
    only_steps: int = 0
    landed: float = 0.0
    last_waited: float = np.inf
    minor: float = 0.0
    k: float = 0.5
    b: float = 4.0
    eps: float = 0.01
    pi: float = 1.0
    M: float = 4.0
    A: float = 0.5
    sigma: float = 1e-4
