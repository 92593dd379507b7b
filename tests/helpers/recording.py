"""Solving with a printed variant, while noting every point at which the model is called."""

import numpy as np

import moocore
from moocore._minimize import verdict


class Log:
    """The points given to `fun` and to `jac` after the first Jacobian, and before the verdict."""

    def __init__(self, fun, jac):
        self._fun, self._jac, self.tried, self.iterates = fun, jac, [], []
        self.open = True

    def fun(self, x):
        if self.open and self.iterates:
            self.tried.append(np.array(x))
        return self._fun(x)

    def jac(self, x):
        if self.open:
            self.iterates.append(np.array(x))
        return self._jac(x)


def solve_logged(monkeypatch, log, x0, method, options, **arguments):
    def examine(*arguments, examine=verdict.examine):
        log.open = False
        return examine(*arguments)

    with monkeypatch.context() as patch:
        patch.setattr(verdict, "examine", examine)
        return moocore.minimize(
            log.fun,
            np.atleast_2d(x0),
            jac=log.jac,
            method=method,
            seed=0,
            options={"variant": "paper", **options},
            **arguments,
        )


def assert_same_set(ours, theirs, atol):
    distances = np.abs(np.array(ours)[:, None] - np.array(theirs)).max(axis=2)
    assert max(distances.min(axis=0).max(), distances.min(axis=1).max()) <= atol
