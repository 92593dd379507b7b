"""IPOPT in CasADi, with exact Hessians and warm starts of the variables and the multipliers."""

import casadi as ca
import numpy as np

from ._sweeps import Solution

_OPTIONS = {
    "print_level": 0,
    "sb": "yes",
    "tol": 1e-6,
    "constr_viol_tol": 1e-8,
    "max_iter": 500,
}
_PUSHES = "bound_push", "bound_frac", "slack_bound_push", "slack_bound_frac", "mult_bound_push"
_PARTS = "x", "lam_x", "lam_g"


class Ipopt:
    """Only with `crossings` does it have the dense row that `crossing` needs.

    A warm solve starts at the `barrier` parameter, and no nearer than `push` to a bound. It
    multiplies the objective by `gain`. Further `options` are IPOPT's own.
    """

    name = "IPOPT"

    def __init__(self, program, crossings=False, barrier=1e-7, push=1e-9, gain=1.0, **options):
        self._program, self._gain = program, gain
        cold = _OPTIONS | options
        warm = cold | {"warm_start_init_point": "yes", "mu_init": barrier}
        warm |= {f"warm_start_{name}": push for name in _PUSHES}
        self._end = _Solver(program, False, cold)
        self._cold = _Solver(program, True, cold) if crossings else None
        self._warm = _Solver(program, crossings, warm)
        self._values = ca.Function("values", [program.x], [program.objectives])

    def minimum(self, weights, start):
        return self._solution(self._end if start is None else self._warm, weights, start)

    def crossing(self, weights, level, start):
        solver = self._cold if start is None else self._warm
        solver.inputs["lbg"][-1] = solver.inputs["ubg"][-1] = self._gain * level
        return self._solution(solver, weights, start)

    def _solution(self, solver, weights, start):
        stats = solver.run(weights * (1 if solver is self._end else self._gain), start)
        F = self._values(solver.answer[: len(self._program.guess)]).full().ravel()
        return Solution(F, solver.answer.copy(), stats["success"], stats["iter_count"])


class _Solver:
    """An `nlpsol` that is called through buffers, which skips CasADi's conversions."""

    def __init__(self, program, crossings, options):
        F, weights = program.objectives, ca.SX.sym("weights", 2)
        rows, limits = program.rows, program.limits
        if crossings:
            rows = ca.vertcat(rows, weights[0] * F[0] - weights[1] * F[1])
            limits = np.vstack([limits, [0, 0]])
        nlp = {"x": program.x, "p": weights, "f": ca.dot(weights, F), "g": rows}
        quiet = {"print_time": False, "calc_lam_p": False, "no_nlp_grad": True}
        self._function = ca.nlpsol("sweep", "ipopt", nlp, quiet | {"ipopt": options})
        self._buffer, self._evaluate = self._function.buffer()
        n = len(program.guess)
        self._start = np.r_[program.guess, np.zeros(n + len(limits))]
        self.answer = np.zeros_like(self._start)
        self.inputs = {"p": np.zeros(2)}
        self.inputs["lbx"], self.inputs["ubx"] = program.bounds.T.copy()
        self.inputs["lbg"], self.inputs["ubg"] = limits.T.copy()
        for name, part in zip(_PARTS, (slice(n), slice(n, 2 * n), slice(2 * n, None)), strict=True):
            self.inputs[f"{name}0"] = self._start[part]
            self._buffer.set_res(self._function.index_out(name), memoryview(self.answer[part]))
        for name, array in self.inputs.items():
            self._buffer.set_arg(self._function.index_in(name), memoryview(array))

    def run(self, weights, start):
        self.inputs["p"][:] = weights
        if start is not None:
            self._start[:] = start
        self._evaluate()
        return self._buffer.stats()
