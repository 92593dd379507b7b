"""The user's objectives and constraints, in the one form to which every way of writing is read."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._arrays import Floats, Mask
from .._arrays.sparse import Matrix

SCHEMES = ("2-point", "3-point", "cs")

Limits = tuple[float | None, ...] | None


@dataclass(frozen=True)
class Objectives:
    """`jac` is a callable, True if `fun` returns the Jacobian too, one of `SCHEMES`, or None."""

    fun: Callable[..., Any]
    jac: Callable[..., Any] | bool | str | None
    args: tuple[Any, ...]
    maximize: bool | Sequence[bool]
    limits: Limits
    names: Sequence[str] | None
    hess: Callable[..., Any] | None = None


@dataclass(frozen=True)
class Constraint:
    """c is `matrix @ x` if there is a matrix, and otherwise `fun(x, *args)`.

    `takes_bools` marks the values whose limits give True and False a meaning. `sparsity` marks the
    entries of the Jacobian that may be nonzero, if that is known.
    """

    name: str
    lower: Floats
    upper: Floats
    matrix: Matrix | None = None
    fun: Callable[..., Any] | None = None
    jac: Callable[..., Any] | str | None = None
    args: tuple[Any, ...] = ()
    takes_bools: Mask | bool = False
    hess: Callable[..., Any] | None = None
    sparsity: Matrix | None = None

    def check_columns(self, n: int) -> None:
        for field, matrix in ("A", self.matrix), ("finite_diff_jac_sparsity", self.sparsity):
            if matrix is not None and matrix.shape[1] != n:
                raise ValueError(
                    f"{self.name}.{field} has {matrix.shape[1]} columns; "
                    f"it needs one for each of the {n} variables"
                )

    def limits(self, rows: int) -> tuple[Floats, Floats]:
        if self.lower.size not in (1, rows):
            raise ValueError(
                f"{self.name} has {rows} values but {self.lower.size} limits; "
                f"give lb and ub as scalars or with {rows} entries"
            )
        return np.broadcast_to(self.lower, rows), np.broadcast_to(self.upper, rows)


def signed_limits(limits: Limits, signs: Sequence[float]) -> list[tuple[int, float]]:
    """The objectives that are limited, each with the most that it may be once it is minimised."""
    if limits is None:
        return []
    if len(limits) != len(signs):
        raise ValueError(
            f"objective_limits has {len(limits)} entries but fun returns {len(signs)} objectives; "
            "give one for each, with None for no limit"
        )
    signed = [(i, signs[i] * limit) for i, limit in enumerate(limits) if limit is not None]
    for i, limit in signed:
        if limit == -math.inf:
            raise ValueError(
                f"objective_limits[{i}] is {limits[i]}, which no value can meet; give the worst "
                "value worth having, or None"
            )
    return [(i, limit) for i, limit in signed if limit < math.inf]
