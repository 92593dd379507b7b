"""Which problems are run, and which are held out of tuning."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ... import problems

# Two objectives where there are few variables, so that at least three of them are turned.
_TURNED = [f"ZDT4(n_var={n})" for n in (4, 5, 6, 8, 10)] + [
    f"DTLZ1(n_var={n},n_obj={m})" for n, m in ((4, 2), (5, 3), (6, 2), (8, 3), (10, 2))
]
_TURNED_ELSEWHERE = ("ZDT4(n_var=4)+tilt58", "ZDT4(n_var=4)+tilt106")  # in the cases, and a test


@dataclass(frozen=True)
class Case:
    name: str
    family: str
    held_out: bool

    @cached_property
    def problem(self):
        """Vectorised, and without Jacobians."""
        return problems.without_jacobians(problems.problem(self.name))

    @cached_property
    def extremes(self):
        """The ideal and nadir points of the true or best-known front."""
        known = self.name in problems.OUTSIDE
        front = (problems.outside_extremes if known else problems.reference_front)(self.name)
        return np.array([front.min(axis=0), front.max(axis=0)])


def cases(held_out=False):
    """The outside problems. A function of even number in its family is held out, at all sizes."""
    every = [
        Case(name, family, number % 2 == 0)
        for name, (family, number, _) in problems.OUTSIDE.items()
    ]
    return [case for case in every if held_out or not case.held_out]


def turned_cases(held_out=False):
    """ZDT4 and DTLZ1 with their ripples turned off the axes, twice. The second is held out."""
    names = [f"{base}+tilt{seed}" for base in _TURNED for seed in (201, 202)]
    every = [
        Case(name, name.partition("(")[0], name.endswith("202"))
        for name in (*_TURNED_ELSEWHERE, *names)
    ]
    return [case for case in every if held_out or not case.held_out]
