"""The Hessians that the user gives, as one sparse Hessian of a weighted sum of the values."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ..._arrays import Floats, Indices, Mask
from ..._arrays.caller import warn_caller
from ..calls import Call, Shape, whole
from ..evaluator import Evaluator
from ..outputs import OutputError
from .packing import NOTHING, Entries, PackedTask, Pattern, Slot, unpacked
from .slopes import SparseSlopes
from .weights import Weighted, returns_mapping


class GivenHessians:
    """`covered` marks the values that they account for. `places` lists the row and column of each
    term, one for each pair of variables, and is replaced whenever a new entry appears.

    The first look is at Z, which should be no special point, with these `weights`.
    """

    places: tuple[Indices, Indices]

    def __init__(self, evaluator: Evaluator, slopes: SparseSlopes, Z: Floats, weights: Floats):
        self._evaluator, self._slopes = evaluator, slopes
        model, X = evaluator.model, evaluator.variables.to_user(Z)
        every = {0: model.objectives.hess} | {k: c.hess for k, c in model.nonlinear.items()}
        given = {call: hess for call, hess in every.items() if hess is not None}
        self._by_key = 0 in given and returns_mapping(evaluator, X)
        seen = {call: self._first_look(call, hess, X, weights) for call, hess in given.items()}
        self._plan({call: hess for call, hess in given.items() if seen[call] is not None})
        for pattern, entries in zip(self._patterns, filter(None, seen.values()), strict=True):
            pattern.values(*entries)
        self._known: list[Floats] | None = None
        self._frame: object = None
        self._compose()

    def at(self, z: Floats, weights: Floats) -> Floats:
        """The terms in z of the Hessian of `weights` times the values. Those that are not finite
        are left at zero, and logarithmic variables lack the term from their own curvature."""
        if not self._patterns:
            return np.empty(0)
        variables = self._evaluator.variables
        matrices = self._matrices(variables.to_user(z[None]), weights)
        pairs = zip(self._patterns, matrices or [None] * len(self._patterns), strict=True)
        terms = np.concatenate([pattern.values(*entries or NOTHING) for pattern, entries in pairs])
        self._compose()
        if variables.any_logarithmic or self._frame is not variables.frame:
            stretch, self._frame = variables.stretch(z), variables.frame
            self._factors = stretch[self.places[0]] * stretch[self.places[1]]
        terms = terms[self._gather] * self._factors
        return terms if np.isfinite(terms).all() else np.nan_to_num(terms, posinf=0, neginf=0)

    def _first_look(
        self, call: int, hess: Callable[..., Any], X: Floats, weights: Floats
    ) -> Entries | None:
        """None for an operator, which has no entries to read, and for a Hessian that fails."""
        self._plan({call: hess})
        matrices, variables = self._matrices(X, weights), self._evaluator.variables
        if matrices is not None:
            keys, values = matrices[0] or NOTHING
            spoiled = np.divmod(keys[~np.isfinite(values)], X.shape[1])
            if not np.isin(spoiled, variables.free).all(axis=0).any():
                return matrices[0]
        with np.printoptions(threshold=8):
            warn_caller(
                f"{self._name(call)} failed, or gave NaN or inf, at x = {X[0]}, where the values "
                "are finite. The curvature is estimated instead; mend it, or leave it out"
            )
        return None

    def _name(self, call: int) -> str:
        return f"the hess of {self._evaluator.model.nonlinear[call].name}" if call else "hess"

    def _plan(self, given: dict[int, Callable[..., Any]]) -> None:
        model, size = self._evaluator.model, self._evaluator.layout.size
        self._patterns, self._width = [Pattern() for _ in given], model.n
        self.covered = np.zeros(size, bool)
        self._targets, self._signs = np.zeros(size, np.intp), np.zeros(size)
        calls = []
        for call, hess in given.items():
            weighted = Weighted(hess, model.n, self._claim(call))
            args = model.values.calls[call].args
            label = f"the result of {self._name(call)}"
            calls.append(Call(weighted, args, whole, (label,), (f"dd{call}",)))
        shape = model.n, model.n
        slots = [[Slot(shape, partial(_check_shape, c.labels[0], model.n))] for c in calls]
        self._task = PackedTask(calls, slots, False, model.values.skip_errors)
        self._task.journaled = False

    def _claim(self, call: int) -> slice | dict[str, slice]:
        """Room for the weights of this call, at the end of a row of inputs."""
        by_key, parts = call == 0 and self._by_key, {}
        for part, key in enumerate("FGH" if by_key else "F"):
            start = self._width
            self._width += self._evaluator.layout.count(call, part)
            if self._width > start or part == 0:
                parts[key] = slice(start, self._width)
            if block := self._slopes.places.get((call, part)):
                self.covered[block.rows], self._signs[block.rows] = True, block.signs
                self._targets[block.rows] = start + block.sources
        return parts if by_key else parts["F"]

    def _matrices(self, X: Floats, weights: Floats) -> list[Entries | None] | None:
        row = np.bincount(self._targets, weights * self._signs, self._width)
        row[: X.shape[1]] = X[0]
        return unpacked(self._evaluator.complete(self._task, row[None])[0], len(self._patterns))

    def _compose(self) -> None:
        """Each matrix gives its upper triangle, and those lower entries that have no mirror."""
        known = [pattern.keys for pattern in self._patterns]
        if self._known is not None and [*map(id, known)] == [*map(id, self._known)]:
            return
        variables, full = self._evaluator.variables, self._evaluator.model.n
        number = np.full(full, -1, np.intp)
        number[variables.free] = np.arange(variables.n)
        rows, columns = np.divmod(np.concatenate([[], *known]).astype(np.intp), full)
        used = np.concatenate([np.empty(0, bool), *(_unrepeated(keys, full) for keys in known)])
        self._gather = np.flatnonzero(used & (number[rows] >= 0) & (number[columns] >= 0))
        self.places = number[rows[self._gather]], number[columns[self._gather]]
        self._known, self._frame = known, None


def _unrepeated(keys: Floats, n: int) -> Mask:
    rows, columns = np.divmod(keys, n)
    return (rows <= columns) | ~np.isin(columns * n + rows, keys)


def _check_shape(label: str, n: int, shape: Shape) -> None:
    if shape != (n, n) and not (n == 1 and len(shape) < 2 and np.prod(shape) == 1):
        raise OutputError(
            f"{label} has shape {shape}; expected ({n}, {n}), the Hessian of the weighted sum of "
            "the values at one point"
        )
