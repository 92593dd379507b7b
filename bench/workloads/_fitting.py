"""Rates fitted through an ODE solver, whose adaptive steps make the misfits slightly noisy."""

import numpy as np
from scipy.integrate import odeint, solve_ivp

from ._workload import Workload

TIGHT = {"method": "LSODA", "rtol": 1e-10, "atol": 1e-12}
LOG_BOUNDS = (-3, 2)
_TIMES = np.linspace(0.5, 10, 15)
_STARTS = ([1.0, 0, 0], [2.0, 0.3, 0])
_TRUE_RATES = ([0.8, 0.2, 3.0, 0.02], [0.5, 0.4, 1.5, 0.05])


class Experiments:
    """Two noisy runs of A <-> B, 2B -> C, C -> D, which no one set of rates explains."""

    def __init__(self, seed, log):
        rng, self.log = np.random.default_rng(seed), log
        self.measured = [
            _concentrations(rates, start, TIGHT) + rng.normal(0, 0.01, (3, len(_TIMES)))
            for rates, start in zip(_TRUE_RATES, _STARTS, strict=True)
        ]

    def residuals(self, rates, settings):
        """A row for each experiment. `settings` are for `solve_ivp`."""
        simulated = np.array([_concentrations(rates, start, settings) for start in _STARTS])
        return (simulated - self.measured).reshape(len(_STARTS), -1)

    def misfits(self, x, settings):
        return np.array([row @ row for row in self.residuals(10.0**x if self.log else x, settings)])

    def exact(self, x):
        return self.misfits(x, TIGHT)

    def quick(self, x):
        """`exact` to five digits, with the solver's loop in compiled code."""
        rates, times = (10.0**x if self.log else x).tolist(), np.r_[0, _TIMES]

        def changes(amounts, time):
            return _changes(time, amounts.tolist(), rates)

        simulated = [odeint(changes, start, times, rtol=1e-7, atol=1e-9)[1:].T for start in _STARTS]
        return ((np.array(simulated) - self.measured) ** 2).sum(axis=(1, 2))


def kinetics(seed=0, log=False, **settings):
    """One experiment's misfit against the other's, over four rates in [1e-3, 1e2].

    With `log`, the variables are the rates' logarithms. `settings` are for `solve_ivp`.
    """
    experiments = Experiments(seed, log)
    arguments = {
        "fun": lambda x: experiments.misfits(x, settings),
        "bounds": [LOG_BOUNDS if log else (1e-3, 1e2)] * 4,
    }
    return Workload(arguments, np.zeros(4) if log else np.ones(4), experiments)


def _concentrations(rates, start, settings):
    return solve_ivp(_changes, (0, 10), start, t_eval=_TIMES, args=(rates,), **settings).y


def _changes(_, amounts, rates):
    a, b, c = amounts
    conversion, pairing = rates[0] * a - rates[1] * b, rates[2] * b**2
    return [-conversion, conversion - 2 * pairing, pairing - rates[3] * c]
