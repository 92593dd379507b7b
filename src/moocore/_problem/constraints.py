"""SciPy's forms of constraint, read into one: lower <= c(x) <= upper."""

import operator
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .._arrays import Floats, Mask
from .._arrays.caller import warn_caller
from .._arrays.conversion import as_floats
from .._arrays.matrices import as_matrix
from .._arrays.sparse import Matrix, stored
from .._evaluation.compiled import adopt
from .._evaluation.functions import SCHEMES, Constraint
from .signatures import takes


def listed(constraints: Any) -> list[Any]:
    if constraints is None:
        return []
    if isinstance(constraints, Mapping | str) or not isinstance(constraints, Iterable):
        return [constraints]
    return list(constraints)


def read_constraints(constraints: Any) -> list[Constraint]:
    return [_read(item, f"constraints[{i}]") for i, item in enumerate(listed(constraints))]


def _read(item: Any, name: str) -> Constraint:
    # SciPy's classes are known by their attributes, because scipy.optimize is slow to import.
    if isinstance(item, Mapping):
        return _read_dict(item, name)
    if hasattr(item, "A") and hasattr(item, "lb"):
        matrix = as_matrix(item.A, f"{name}.A")
        if matrix.ndim != 2 or not np.isfinite(stored(matrix)).all():
            raise ValueError(f"{name}.A must be a finite matrix with one column per variable")
        return Constraint(name, *_read_limits(item, name), matrix=matrix)
    if hasattr(item, "fun") and hasattr(item, "lb"):
        lower, upper = _read_limits(item, name)
        constraint = _nonlinear(name, lower, upper, item.fun, item.jac, ())
        return replace(
            constraint,
            takes_bools=_takes_bools(lower, upper),
            hess=_read_hess(item, name),
            sparsity=None if callable(constraint.jac) else _read_sparsity(item, name),
        )
    raise TypeError(
        f"{name} must be a LinearConstraint, a NonlinearConstraint or a dict such as "
        f"{{'type': 'ineq', 'fun': g}}, not {type(item).__name__}"
    )


def _read_hess(item: Any, name: str) -> Callable[..., Any] | None:
    """A scheme or an update leaves the curvature to us."""
    hess = getattr(item, "hess", None)
    if not callable(hess):
        return None
    if takes(hess, 1) is False:  # no error, since SciPy's SLSQP runs such a program too
        warn_caller(f"the hess of {name} is not used; write it as hess(x, v), as in SciPy")
        return None
    return hess


def _read_sparsity(item: Any, name: str) -> Matrix | None:
    given = getattr(item, "finite_diff_jac_sparsity", None)
    name = f"{name}.finite_diff_jac_sparsity"
    sparsity = None if given is None else as_matrix(given, name)
    if sparsity is not None and sparsity.ndim != 2:
        raise ValueError(f"{name} must be a matrix, with a row per value and a column per variable")
    return sparsity


def _read_dict(item: Mapping[str, Any], name: str) -> Constraint:
    if unknown := set(item) - {"type", "fun", "jac", "args"}:
        raise ValueError(f"{name} has the unknown key {unknown.pop()!r}; use type, fun, jac, args")
    kind = str(item.get("type")).lower()
    if kind not in ("eq", "ineq"):
        raise ValueError(f"{name}['type'] must be 'ineq' (fun >= 0) or 'eq', not {kind!r}")
    upper = np.array([0.0 if kind == "eq" else np.inf])
    fun, jac = item.get("fun"), item.get("jac")
    args = _read_args(item.get("args", ()), [f for f in (fun, jac) if callable(f)], name)
    return _nonlinear(name, np.zeros(1), upper, fun, jac, args)


def _read_args(args: Any, functions: list[Callable[..., Any]], name: str) -> tuple[Any, ...]:
    """SciPy unpacks any sequence. So do we, unless the functions can take it whole."""
    if isinstance(args, tuple | list):
        return tuple(args)
    whole = all(takes(function, 1) is not False for function in functions)
    if args is None and not whole:
        return ()
    unordered = isinstance(args, str | bytes | Mapping | set | frozenset)
    if unordered or not np.iterable(args):
        return (args,)
    if not whole:
        return tuple(args)
    count = operator.length_hint(args)
    if count > 1 and functions and all(takes(function, count) for function in functions):
        warn_caller(
            f"{name}['args'] is passed as one argument, though SciPy would pass its {count} "
            "entries apart; write (args,) for the first, or tuple(args) for the second"
        )
    return (args,)


def _takes_bools(lower: Floats, upper: Floats) -> Mask:
    """Limits that admit just one of 0 and 1 say which is wanted, and infinite ones want nothing."""
    false, true = ((lower <= value) & (value <= upper) for value in (0, 1))
    return (false != true) | (np.isinf(lower) & np.isinf(upper))


def _nonlinear(
    name: str, lower: Floats, upper: Floats, fun: Any, jac: Any, args: tuple[Any, ...]
) -> Constraint:
    fun, jac = adopt(fun, name, args), adopt(jac, f"the jac of {name}", args, jacobian=True)
    if not callable(fun):
        raise TypeError(f"{name} needs a callable 'fun', not {fun!r}")
    if not (jac is None or callable(jac) or (isinstance(jac, str) and jac in SCHEMES)):
        raise ValueError(f"{name} has jac={jac!r}; use a callable, None or one of {SCHEMES}")
    return Constraint(name, lower, upper, fun=fun, jac=jac, args=args)


def _read_limits(item: Any, name: str) -> tuple[Floats, Floats]:
    lower, upper = (
        as_floats(item.lb, f"{name}.lb", none=-np.inf).ravel(),
        as_floats(item.ub, f"{name}.ub", none=np.inf).ravel(),
    )
    if 1 not in (lower.size, upper.size) and lower.size != upper.size:
        raise ValueError(f"{name} has {lower.size} lower limits but {upper.size} upper ones")
    lower, upper = np.broadcast_arrays(lower, upper)
    if np.isnan(lower).any() or np.isnan(upper).any():
        raise ValueError(f"{name} has a NaN limit, or a masked one; use inf for a missing one")
    if (lower > upper).any() or (lower == np.inf).any() or (upper == -np.inf).any():
        raise ValueError(f"{name} has crossed limits; lb must not exceed ub")
    return lower, upper
