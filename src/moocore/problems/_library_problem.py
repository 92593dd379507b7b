"""A definition dressed as a `Problem`."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from .._problem import Problem
from ._definition import Array, Definition, checked_size
from ._fronts import even_front


@dataclass(frozen=True)
class Formula:
    """A formula on batches that also takes one point, checks shapes and never warns."""

    on_batch: Callable[[Array], Array]
    n_var: int

    def __call__(self, x: ArrayLike) -> Array:
        X = np.asarray(x)
        X = X.astype(complex if X.dtype.kind == "c" else float, copy=False)
        if X.ndim not in (1, 2) or X.shape[-1] != self.n_var:
            raise ValueError(
                f"x must have shape ({self.n_var},) or (N, {self.n_var}), not {X.shape}"
            )
        with np.errstate(all="ignore"):
            return self.on_batch(X) if X.ndim == 2 else self.on_batch(X[None])[0]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LibraryProblem(Problem):
    """A test problem, as returned by `get`.

    `fun`, `jac` and the functions in `constraints` take an (N, n) array or a single point.
    `bounds` is an (n, 2) array, and `constraints` is empty or holds one SciPy dict.
    """

    fun: Callable[[ArrayLike], Array] = field(kw_only=False)
    jac: Callable[[ArrayLike], Array]
    n_var: int
    n_obj: int
    n_constraints: int
    source: str
    _definition: Definition

    def pareto_front(self, n_points: int = 100) -> Array | None:
        """Evenly spaced points on the true front, or None if it is not known.

        Each objective is divided by its range on the front to measure distance. Curves are
        split by arc length, not counting gaps; surfaces by farthest-point sampling.
        """
        return even_front(self._definition, checked_size("n_points", n_points, 1))

    def __repr__(self) -> str:
        sizes = f"n_var={self.n_var}, n_obj={self.n_obj}, n_constraints={self.n_constraints}"
        return f"<LibraryProblem {self.name}: {sizes}>"


def as_problem(name: str, definition: Definition) -> LibraryProblem:
    n_var = definition.n_var
    inequalities = {
        "type": "ineq",
        "fun": Formula(definition.constraints, n_var),
        "jac": Formula(definition.constraint_jacobian, n_var),
    }
    return LibraryProblem(
        Formula(definition.values, n_var),
        jac=Formula(definition.jacobian, n_var),
        bounds=np.array(definition.bounds, dtype=float),
        constraints=(inequalities,) if definition.n_constraints else (),
        integrality=definition.integrality,
        choices=definition.choices and dict(definition.choices),
        vectorized=True,
        name=name,
        variable_names=definition.variable_names,
        objective_names=definition.objective_names,
        n_var=n_var,
        n_obj=definition.n_obj,
        n_constraints=definition.n_constraints,
        source=definition.source,
        _definition=definition,
    )
