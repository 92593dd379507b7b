"""The large models of `bench.workloads`, each with the form that suits its peer best."""

from collections.abc import Callable
from dataclasses import dataclass

import casadi as ca
import numpy as np
from scipy import sparse
from scipy.optimize import NonlinearConstraint

from .. import workloads
from ._matrices import LinearProgram, QuadraticProgram
from ._model import Model
from ._symbolic import Statement


@dataclass(frozen=True)
class RidgeProgram:
    """Minimise a convex `loss` against the squared length of x, with no constraints."""

    loss: Callable
    gradient: Callable
    guess: np.ndarray


def car(n):
    workload = workloads.car(n)
    drive = workload.data
    defects = NonlinearConstraint(
        drive.defects, 0, 0, jac=drive.defect_jacobian, hess=drive.defect_hessian
    )
    keywords = _keywords(workload) | {"hess": drive.hessian, "constraints": [defects]}
    statement = Statement()
    x = statement.variables(len(workload.guess), workload.guess, *keywords["bounds"].T)
    (position, speed, thrust), duration = ca.vertsplit(x[:-1], drive.nodes), x[-1]
    for state, rate in (position, speed), (speed, thrust - drive.drag * speed**2):
        statement.require(ca.diff(state) - drive.half_step * duration * (rate[1:] + rate[:-1]))
    effort = duration * ca.dot(ca.DM(drive.quadrature), thrust**2)
    return Model(keywords, statement.program(duration, effort))


def truss(size):
    """The peer takes the displacements as variables too, which makes its matrices sparse."""
    workload = workloads.truss(size)
    structure, guess = workload.data, workload.guess
    keywords = _keywords(workload) | {"hess": structure.hessian}
    stretches, rigidities = structure.stretches, structure.modulus / structure.lengths
    stiffness = stretches.T @ ((rigidities * guess)[:, None] * stretches)
    statement, compliance = Statement(), 0
    areas = statement.variables(len(guess), guess, *keywords["bounds"].T)
    stretches = ca.sparsify(ca.DM(stretches))
    for load in structure.loads.T:
        displacements = statement.variables(len(load), np.linalg.solve(stiffness, load))
        stresses = rigidities * (stretches @ displacements)
        statement.require(stretches.T @ (areas * stresses), load, load)
        statement.require(stresses / structure.stress_limit, -1, 1)
        compliance += ca.dot(ca.DM(load), displacements)
    mass = ca.dot(ca.DM(structure.density * structure.lengths), areas)
    return Model(keywords, statement.program(mass, compliance))


def portfolio(n):
    """The peer takes the factors' exposures as variables too, which makes its Hessian diagonal."""
    workload = workloads.portfolio(n)
    market, keywords = workload.data, _keywords(workload)
    rows, limits = _linear_rows(keywords["constraints"])
    factors = market.loadings.shape[1]
    program = QuadraticProgram(
        slopes=np.array([np.zeros(n + factors), np.r_[-market.returns, np.zeros(factors)]]),
        squares=np.array([np.r_[market.own_variances, np.ones(factors)], np.zeros(n + factors)]),
        # The budget implies the upper bounds.
        bounds=np.repeat([(0, np.inf), (-np.inf, np.inf)], [n, factors], axis=0),
        rows=sparse.csr_array(sparse.bmat([[rows, None], [market.loadings.T, -np.eye(factors)]])),
        limits=np.vstack([limits, np.zeros((factors, 2))]),
    )
    return Model(keywords, program)


def transport(n):
    workload = workloads.transport(n)
    keywords = _keywords(workload)
    rows, limits = _linear_rows(keywords["constraints"])
    program = LinearProgram(workload.data.costs, keywords["bounds"], rows, limits)
    return Model(keywords | {"hess": program.hessian}, program)


def logistic(n):
    workload = workloads.logistic(n)
    program = RidgeProgram(workload.data.loss, workload.data.gradient, workload.guess)
    return Model(workload.arguments, program)


def _keywords(workload):
    bounds = np.array(workload.arguments["bounds"], float)
    return workload.arguments | {"x0": workload.guess, "bounds": bounds}


def _linear_rows(constraints):
    rows = sparse.csr_array(np.vstack([constraint.A for constraint in constraints]))
    return rows, np.vstack([np.c_[constraint.lb, constraint.ub] for constraint in constraints])
