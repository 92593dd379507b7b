"""Linear and quadratic programs, stated by sparse matrices."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import LinearConstraint
from scipy.sparse import csc_array, csr_array

from ._model import Model


@dataclass(frozen=True)
class LinearProgram:
    """Minimise `slopes @ x`, with `x` inside `bounds` and `rows @ x` inside `limits`."""

    slopes: np.ndarray
    bounds: np.ndarray
    rows: csr_array
    limits: np.ndarray

    def values(self, x):
        return self.slopes @ x

    def jacobian(self, x):
        return self.slopes

    def hessian(self, x, weights):
        return csc_array((len(x), len(x)))


@dataclass(frozen=True)
class QuadraticProgram(LinearProgram):
    """The objectives also have the terms `squares @ x**2`."""

    squares: np.ndarray

    def values(self, x):
        return self.slopes @ x + self.squares @ x**2

    def jacobian(self, x):
        return self.slopes + 2 * self.squares * x

    def hessian(self, x, weights):
        places = np.arange(len(x) + 1, dtype=np.int32)
        return csc_array((2 * (weights @ self.squares), places[:-1], places), (len(x), len(x)))


def matrix_model(program, guess):
    keywords = {
        "fun": program.values,
        "jac": program.jacobian,
        "hess": program.hessian,
        "x0": guess,
        "bounds": program.bounds,
        "constraints": [LinearConstraint(program.rows, *program.limits.T)],
    }
    return Model(keywords, program)
