"""Programs written in CasADi, and callbacks that give moocore the very same derivatives."""

from copy import copy
from dataclasses import dataclass

import casadi as ca
import numpy as np
from scipy.optimize import LinearConstraint, NonlinearConstraint
from scipy.sparse import csc_array

from ._model import Model


@dataclass(frozen=True)
class NonlinearProgram:
    """Minimise `objectives` of `x`, with `x` inside `bounds` and `rows` inside `limits`.

    `bounds` and `limits` have two columns, the lower and the upper.
    """

    x: ca.SX
    guess: np.ndarray
    bounds: np.ndarray
    objectives: ca.SX
    rows: ca.SX
    limits: np.ndarray


class Statement:
    """Collects a program's variables and constraints, a block at a time."""

    def __init__(self):
        self._variables, self._rows = [], []

    def variables(self, count, guess, lower=-np.inf, upper=np.inf):
        symbols = ca.SX.sym("x", count)
        self._variables.append((symbols, _columns(count, guess, lower, upper)))
        return symbols

    def require(self, rows, lower=0.0, upper=0.0):
        self._rows.append((rows, _columns(rows.numel(), lower, upper)))

    def program(self, *objectives):
        (x, table), (rows, limits) = _stacked(self._variables), _stacked(self._rows)
        bounds = table[:, 1:].copy()
        guess = np.clip(table[:, 0], *bounds.T)
        return NonlinearProgram(x, guess, bounds, ca.vertcat(*objectives), ca.cse(rows), limits)


def symbolic_model(program):
    x = program.x
    curved = np.array(ca.which_depends(program.rows, x, 2, True))
    constraints = [
        build(x, program.rows[np.flatnonzero(chosen).tolist()], *program.limits[chosen].T)
        for build, chosen in ((_linear, ~curved), (_nonlinear, curved))
        if chosen.any()
    ]
    keywords = {
        "fun": _Dense([x], program.objectives),
        "jac": _Dense([x], ca.jacobian(program.objectives, x)),
        "hess": _hessian(x, program.objectives),
        "x0": program.guess,
        "bounds": program.bounds,
        "constraints": constraints,
    }
    return Model(keywords, program)


def _linear(x, rows, lower, upper):
    origin = np.zeros(x.numel())
    offsets = _Dense([x], rows)(origin)
    A = _Sparse([x], ca.jacobian(rows, x))(origin)
    return LinearConstraint(A, lower - offsets, upper - offsets)


def _nonlinear(x, rows, lower, upper):
    jac = _Sparse([x], ca.jacobian(rows, x))
    return NonlinearConstraint(_Dense([x], rows), lower, upper, jac=jac, hess=_hessian(x, rows))


def _hessian(x, values):
    weights = ca.SX.sym("w", values.numel())
    return _Sparse([x, weights], ca.hessian(ca.dot(weights, values), x)[0])


class _Entries:
    """Evaluates an expression's stored entries through buffers, which skips CasADi's conversions.

    Each call gives a new array, so a solver may keep it.
    """

    def __init__(self, inputs, expression):
        self._function = ca.Function("entries", inputs, [expression])
        self._buffer, self._evaluate = self._function.buffer()
        self._inputs = [np.zeros(symbols.numel()) for symbols in inputs]
        self._entries = np.zeros(expression.nnz())
        for i, array in enumerate(self._inputs):
            self._buffer.set_arg(i, memoryview(array))
        self._buffer.set_res(0, memoryview(self._entries))

    def __call__(self, *inputs):
        for array, given in zip(self._inputs, inputs, strict=True):
            array[:] = given
        self._evaluate()
        return self._entries.copy()


class _Dense(_Entries):
    def __init__(self, inputs, expression):
        # CasADi stores by columns, and NumPy by rows.
        super().__init__(inputs, ca.densify(expression.T))
        self._shape = -1 if expression.is_column() else expression.shape

    def __call__(self, *inputs):
        return super().__call__(*inputs).reshape(self._shape)


class _Sparse(_Entries):
    def __init__(self, inputs, expression):
        super().__init__(inputs, expression)
        starts, rows = (np.array(part, np.int32) for part in expression.sparsity().get_ccs())
        self._pattern = csc_array((self._entries, rows, starts), expression.shape)

    def __call__(self, *inputs):
        matrix = copy(self._pattern)  # shares the indices, and skips the constructor's checks
        matrix.data = super().__call__(*inputs)
        return matrix


def _columns(count, *values):
    return np.column_stack([np.broadcast_to(value, count) for value in values]).astype(float)


def _stacked(blocks):
    expressions, tables = zip(*blocks, strict=True)
    return ca.vertcat(*expressions), np.vstack(tables)
