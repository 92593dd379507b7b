"""The Hessians that the user gives, as one sparse Hessian of a weighted sum of the values."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..._arrays import Floats, Indices
from ..calls import Call, Shape, Task, whole
from ..evaluator import Evaluator
from ..outputs import OutputError
from .packing import PackedTask, Pattern, unpacked
from .slopes import SparseSlopes


@dataclass(frozen=True)
class _Weighted:
    """`hess` as a function of one row, which holds x and then the weights of every call."""

    hess: Callable[..., Any]
    n: int
    weights: slice | dict[str, slice]

    def __call__(self, row: Floats, *args: Any) -> Any:
        if isinstance(self.weights, slice):
            return self.hess(row[: self.n], row[self.weights], *args)
        return self.hess(row[: self.n], {k: row[part] for k, part in self.weights.items()}, *args)


class GivenHessians:
    """`covered` marks the values that they account for. `places` lists the row and column of each
    term, one for each pair of variables, and is replaced whenever a new entry appears.

    The first look is at Z, which should be no special point, with these `weights`.
    """

    places: tuple[Indices, Indices]

    def __init__(self, evaluator: Evaluator, slopes: SparseSlopes, Z: Floats, weights: Floats):
        self._evaluator, self._slopes = evaluator, slopes
        model, X = evaluator.model, evaluator.variables.to_user(Z)
        given = {0: model.objectives.hess} | {k: c.hess for k, c in model.nonlinear.items()}
        self._plan({call: hess for call, hess in given.items() if hess is not None}, X)
        self._known: list[Floats] | None = None
        self._frame: object = None
        if self._patterns:
            matrices = unpacked(
                evaluator.complete(self._task, self._inputs(X, weights))[0], self._n
            )
            for call, entries in zip(self._calls, matrices or (), strict=False):
                given[call] = None if entries is None else given[call]
            if matrices and any(entries is None for entries in matrices):
                self._plan({call: hess for call, hess in given.items() if hess is not None}, X)
            usable = [entries for entries in matrices or () if entries is not None]
            for pattern, entries in zip(self._patterns, usable, strict=False):
                pattern.values(*entries)
        self._compose()

    def at(self, z: Floats, weights: Floats) -> Floats:
        """The terms in z of the Hessian of `weights` times the values. Those that are not finite
        are left at zero, and logarithmic variables lack the term from their own curvature."""
        if not self._patterns:
            return np.empty(0)
        variables = self._evaluator.variables
        inputs = self._inputs(variables.to_user(z[None]), weights)
        matrices = unpacked(self._evaluator.complete(self._task, inputs)[0], self._n)
        nothing = np.empty(0), np.empty(0)
        pairs = zip(self._patterns, matrices or [None] * self._n, strict=True)
        terms = np.concatenate([pattern.values(*entries or nothing) for pattern, entries in pairs])
        self._compose()
        if variables.any_logarithmic or self._frame is not variables.frame:
            stretch, self._frame = variables.stretch(z), variables.frame
            self._factors = stretch[self.places[0]] * stretch[self.places[1]]
        terms = terms[self._gather] * self._factors
        return terms if np.isfinite(terms).all() else np.nan_to_num(terms, posinf=0, neginf=0)

    @property
    def _n(self) -> int:
        return len(self._patterns)

    def _plan(self, given: dict[int, Callable[..., Any]], X: Floats) -> None:
        evaluator, model, layout = self._evaluator, self._evaluator.model, self._evaluator.layout
        self._calls, self._patterns = list(given), [Pattern() for _ in given]
        self.covered = np.zeros(layout.size, bool)
        self._targets, self._signs = np.zeros(layout.size, np.intp), np.zeros(layout.size)
        calls, self._width = [], model.n
        for call, hess in given.items():
            parts = {}
            for part, key in enumerate("FGH" if call == 0 else "c"):
                start, self._width = self._width, self._width + layout.count(call, part)
                if self._width > start or part == 0:
                    parts[key] = slice(start, self._width)
                if block := self._slopes.places.get((call, part)):
                    self.covered[block.rows], self._signs[block.rows] = True, block.signs
                    self._targets[block.rows] = start + block.sources
            by_key = call == 0 and (len(parts) > 1 or _returns_mapping(evaluator, X))
            weighted = _Weighted(hess, model.n, parts if by_key else next(iter(parts.values())))
            name = "hess" if call == 0 else f"the hess of {model.nonlinear[call].name}"
            args = model.values.calls[call].args
            calls.append(Call(weighted, args, whole, (f"the result of {name}",), (f"dd{call}",)))
        checks = [[partial(_check_shape, call.labels[0], model.n)] for call in calls]
        self._task = PackedTask(calls, checks, False, model.values.skip_errors)
        self._task.journaled = False

    def _inputs(self, X: Floats, weights: Floats) -> Floats:
        row = np.bincount(self._targets, weights * self._signs, self._width)
        row[: X.shape[1]] = X[0]
        return row[None].astype(np.float64, copy=False)

    def _compose(self) -> None:
        """Each matrix gives its upper triangle, or its lower one if that is all that it has."""
        known = [pattern.keys for pattern in self._patterns]
        if self._known is not None and [*map(id, known)] == [*map(id, self._known)]:
            return
        variables, full = self._evaluator.variables, self._evaluator.model.n
        number = np.full(full, -1)
        number[variables.free] = np.arange(variables.n)
        rows, columns = np.divmod(np.concatenate([[], *known]).astype(np.intp), full)
        owners = np.repeat(np.arange(len(known)), np.array([*map(len, known)], np.intp))
        has_upper = np.bincount(owners[rows < columns], minlength=len(known)) > 0
        used = (rows <= columns) | ~has_upper[owners]
        self._gather = np.flatnonzero(used & (number[rows] >= 0) & (number[columns] >= 0))
        self.places = number[rows[self._gather]], number[columns[self._gather]]
        self._known, self._frame = known, None


def _check_shape(label: str, n: int, shape: Shape) -> None:
    if shape != (n, n) and not (n == 1 and len(shape) < 2 and np.prod(shape) == 1):
        raise OutputError(
            f"{label} has shape {shape}; expected ({n}, {n}), the Hessian of the weighted sum of "
            "the values at one point"
        )


def _returns_mapping(evaluator: Evaluator, X: Floats) -> bool:
    """Rows of values do not show it, and they may have come from another process or a journal."""
    model = evaluator.model
    look = partial(_is_mapping, model.objectives.fun, model.paired, model.values.vectorized)
    task = Task([Call(look, model.objectives.args, whole, ("fun",), ("Form",))], False, True)
    task.journaled = False
    return bool(evaluator.complete(task, X)[0, 0] == 1)


def _is_mapping(
    fun: Callable[..., Any], paired: bool, vectorized: bool, x: Floats, *args: Any
) -> float:
    result = fun(x[None] if vectorized else x, *args)
    return float(isinstance(result[0] if paired else result, Mapping))
