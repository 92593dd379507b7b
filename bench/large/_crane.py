"""Optimal control with path constraints: a gantry crane carries a swinging load from rest to rest.

The implicit midpoint rule links the states at the nodes, and the drive's force is constant on each
interval. The duration is fixed, so the model is banded. Units are SI, with forces in kN and masses
in tonnes.
"""

import casadi as ca
import numpy as np

from ._symbolic import Statement, symbolic_model

_TROLLEY, _LOAD, _ROPE, _GRAVITY, _FRICTION = 1.2, 2.0, 6.0, 9.81, 0.15
_DISTANCE, _DURATION = 30.0, 16.0
_MOST_FORCE, _MOST_SWING, _TOP_LOAD_SPEED = 6.0, 0.2, 2.6


def crane(n):
    """The integral of the squared force against that of the load's squared distance to go."""
    statement, (effort, lateness, _) = _move(n)
    return symbolic_model(statement.program(effort, lateness))


def three_objectives(n=1000):
    """The crane, with the integral of the squared swing as a third objective."""
    statement, objectives = _move(n)
    return symbolic_model(statement.program(*objectives))


def _move(n):
    intervals, statement = n // 5, Statement()
    step = _DURATION / intervals

    def state(guess, limit=np.inf, end=0.0):
        lower, upper = np.repeat([[-limit], [limit]], intervals + 1, axis=1)
        lower[[0, -1]] = upper[[0, -1]] = 0.0, end
        return statement.variables(intervals + 1, guess, lower, upper)

    position = state(np.linspace(0, _DISTANCE, intervals + 1), end=_DISTANCE)
    speed, swing, spin = state(_DISTANCE / _DURATION), state(0.0, _MOST_SWING), state(0.0)
    force = statement.variables(intervals, 0.0, -_MOST_FORCE, _MOST_FORCE)
    states = position, speed, swing, spin
    middles = [(values[1:] + values[:-1]) / 2 for values in states]
    for values, rate in zip(states, _rates(*middles[1:], force), strict=True):
        statement.require(ca.diff(values) - step * rate)
    load_speed = speed + _ROPE * spin * ca.cos(swing)
    statement.require(load_speed[1:-1], -np.inf, _TOP_LOAD_SPEED)
    to_go = _DISTANCE - position - _ROPE * ca.sin(swing)
    return statement, [step * ca.sumsqr(values) for values in (force, to_go[1:], swing)]


def _rates(speed, swing, spin, force):
    sine, cosine = ca.sin(swing), ca.cos(swing)
    pull = _LOAD * sine * (_ROPE * spin**2 + _GRAVITY * cosine)
    acceleration = (force - _FRICTION * speed + pull) / (_TROLLEY + _LOAD * sine**2)
    return speed, acceleration, spin, -(acceleration * cosine + _GRAVITY * sine) / _ROPE
