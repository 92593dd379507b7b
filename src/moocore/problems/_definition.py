"""The form in which the library's formulas are written."""

from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from operator import index
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
Curve = Callable[[Array], Array]
"""Maps N parameters in [0, 1] to an (N, n) array of points."""


class Definition:
    """Formulas on (N, n) arrays. Values also take complex points, for complex-step derivatives.

    The keyword arguments of a subclass's constructor are the sizes that a user may choose.
    """

    source: str
    bounds: ArrayLike
    n_obj = 2
    n_constraints = 0
    variable_names: Sequence[str] | None = None
    objective_names: Sequence[str] | None = None
    integrality: Sequence[bool] | None = None
    choices: Mapping[int, Sequence[float]] | None = None

    @property
    def n_var(self) -> int:
        return np.shape(self.bounds)[0]

    def values(self, X: Array) -> Array:
        raise NotImplementedError

    def jacobian(self, X: Array) -> Array:
        raise NotImplementedError

    def constraints(self, X: Array) -> Array:
        """One column per inequality, feasible when not negative."""
        return np.empty((len(X), 0))

    def constraint_jacobian(self, X: Array) -> Array:
        return np.empty((len(X), 0, X.shape[1]))

    def pareto_curves(self) -> list[Curve]:
        """Curves whose feasible, nondominated parts give the whole front, if those are known."""
        return []

    def front_surface(self, at_least: int) -> Array | None:
        """A cloud covering a front of two or more dimensions, edges included, if it is known."""
        return None


def checked_size(name: str, value: int, least: int) -> int:
    try:
        size = index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {value!r}") from None
    if size < least:
        raise ValueError(f"{name} must be at least {least}, not {size}")
    return size


def columns(*entries: Array) -> Array:
    """Join arrays of length N as the columns of one array."""
    joined = np.empty((len(entries[0]), len(entries)), np.result_type(*entries))
    for j, entry in enumerate(entries):
        joined[:, j] = entry
    return joined


def matrices(X: Array, *rows: Sequence[Array | float]) -> Array:
    """One matrix per point of X, from rows whose entries are constants or arrays of length N."""
    J = np.empty((len(X), len(rows), X.shape[1]), X.dtype)
    for i, row in enumerate(rows):
        for j, entry in enumerate(row):
            J[:, i, j] = entry
    return J


def chain(outer: Array, inner: Array) -> Array:
    """The product outer * inner, in which a zero factor cancels an infinite one."""
    return np.where((outer == 0) | (inner == 0), 0.0, outer * inner)


def unsigned_zero(x: Array) -> Array:
    """x with 0.0 for -0.0, which would flip the sign of an infinite slope."""
    return x + 0.0


def polyline(*corners: ArrayLike) -> list[Curve]:
    """The straight segments that join the corners in turn."""

    def segment(start: Array, end: Array) -> Curve:
        return lambda t: start + t[:, None] * (end - start)

    return [segment(*ends) for ends in pairwise(np.array(corners, dtype=float))]


def along_first_variable(n_var: int, others: float) -> list[Curve]:
    """The segment on which x1 runs from 0 to 1 and every other variable equals `others`."""
    rest = [others] * (n_var - 1)
    return polyline([0.0, *rest], [1.0, *rest])
