"""The user's problem as tasks to run, and where each number that they return belongs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from .._arrays import Indices
from .._arrays.matrices import stacked
from .._kernels.evaluation.batches import Route
from .calls import Call, OutputError, Shape, Task, split_keys, split_light_pair, split_pair, whole
from .compiled import Compiled
from .functions import Constraint, Objectives, signed_limits
from .outputs import check_jacobian_shape

_OBJECTIVE, _INEQUALITY, _EQUALITY = range(3)
_VALUE_LABELS = ("the value of fun", "fun's 'G'", "fun's 'H'")
_JACOBIAN_LABELS = ("the Jacobian from jac", "jac's 'G'", "jac's 'H'")
_VALUE_KEYS, _JACOBIAN_KEYS = ("F", "G", "H"), ("dF", "dG", "dH")
_LINEAR = -1


@dataclass(frozen=True, slots=True)
class Origin:
    """One value: entry `index` of array `part` returned by call `call`."""

    kind: int
    call: int
    part: int
    index: int
    sign: float
    shift: float
    label: str

    @property
    def place(self) -> tuple[int, int, int]:
        return self.call, self.part, self.index


class Model:
    """The calls that a problem needs. The objective is call 0; nonlinear constraints follow."""

    def __init__(
        self,
        objectives: Objectives,
        constraints: list[Constraint],
        n: int,
        *,
        variable_names: Sequence[str] | None = None,
        vectorized: bool = False,
        skip_errors: bool = False,
    ):
        fun, jac, args = objectives.fun, objectives.jac, objectives.args
        self.objectives, self.constraints, self.n = objectives, constraints, n
        self.paired = jac is True
        for constraint in constraints:
            constraint.check_columns(n)
        named = partial(Call, names=(objectives.names, variable_names))
        if self.paired:
            labels, keys = _VALUE_LABELS + _JACOBIAN_LABELS, _VALUE_KEYS + _JACOBIAN_KEYS
            calls = [named(fun, args, partial(split_light_pair, vectorized), labels, keys)]
        else:
            calls = [named(fun, args, split_keys, _VALUE_LABELS, _VALUE_KEYS)]
        derivatives = {}
        if callable(jac):
            derivatives[0] = named(jac, args, split_keys, _JACOBIAN_LABELS, _JACOBIAN_KEYS)
        self.schemes: list[str | None] = [jac if isinstance(jac, str) else None]
        for c in constraints:
            if c.fun is None:
                continue
            if callable(c.jac):
                label = f"the Jacobian of {c.name}"
                derivatives[len(calls)] = named(c.jac, c.args, whole, (label,), (f"d{c.name}",))
            label = f"the value of {c.name}"
            calls.append(Call(c.fun, c.args, whole, (label,), (c.name,), c.takes_bools))
            # "2-point" is also SciPy's default, so it leaves the choice to us.
            shared = None if self.schemes[0] == "cs" else self.schemes[0]
            self.schemes.append(c.jac if c.jac in ("3-point", "cs") else shared)
        self.values = Task(calls, vectorized, skip_errors)
        self.derivatives = Task(list(derivatives.values()), vectorized, skip_errors)
        self.differentiated = list(derivatives)
        self.nonlinear = {k + 1: c for k, c in enumerate(c for c in constraints if c.fun)}
        self.matrix = stacked([c.matrix for c in constraints if c.matrix is not None], n)
        self.compiled = any(
            isinstance(c.function, Compiled) for c in (*calls, *derivatives.values())
        )
        for call, scheme in zip(calls, self.schemes, strict=True):
            paired = self.paired and call is calls[0]
            if isinstance(call.function, Compiled) and (scheme == "cs" or paired):
                raise ValueError(
                    f"{call.function.name} is compiled, so its jac cannot be True or 'cs'; "
                    "give a second function, or leave jac out"
                )

    def carry_every_jacobian(self) -> None:
        """Keep even large sparse Jacobians that come with the values, as dense ones."""
        first, *rest = self.values.calls
        self.values.calls = replace(first, split=split_pair), *rest

    def check_objective_count(self, m: int) -> None:
        if m == 0:
            raise OutputError("fun returned no objective values; return one number per objective")
        names = self.objectives.names
        if names is not None and len(names) != m:
            raise ValueError(
                f"objective_names has {len(names)} names but fun returns {m} "
                "objectives; give one name for each"
            )


class Layout:
    """The order of a point's values, known once the model has been evaluated.

    A row of V is m objectives to minimise, p inequalities (<= 0) and q equalities, in the user's
    units. With jac=True the Jacobians that came with them follow, so that they travel together.
    """

    def __init__(self, model: Model):
        assert model.values.shapes is not None
        self._model, self._shapes = model, model.values.shapes
        self.origins = sorted(self._list_rows(), key=lambda row: row.kind)
        kinds = [row.kind for row in self.origins]
        self.m, self.p, self.q = (kinds.count(kind) for kind in range(3))
        self.size = len(kinds)
        # The inequalities that hold objectives within their limits.
        self.limit_rows = [
            k for k in range(self.m, self.size) if self.origins[k].place[:2] == (0, 0)
        ]
        self.signs = np.array([row.sign for row in self.origins[: self.m]])
        self.constraint_labels = [row.label for row in self.origins[self.m :]]
        self.called = self.value_route(list(range(len(self._shapes))))
        self.linear = self._route({(_LINEAR, 0): 0}, 1)
        sizes = [math.prod(shape) for shape in self._shapes[0]]
        self.payload = slice(sum(sizes[:3]), sum(sizes))
        self.width = self.size + sum(sizes[3:])
        self.carried = self._gradient_route([0], (self._shapes[0][3:],), self.size)

    def value_route(self, calls: list[int], rows: Indices | None = None) -> Route:
        """From a task made of these calls, to the given rows or to all that it yields."""
        starts, start = {}, 0
        for call in calls:
            for part, shape in enumerate(self._shapes[call]):
                starts[call, part] = start
                start += math.prod(shape)
        return self._route(starts, 1, rows)

    def derivative_route(self) -> Route:
        """From the task of the given Jacobians, once it has run."""
        shapes = self._model.derivatives.shapes or ()
        return self._gradient_route(self._model.differentiated[: len(shapes)], shapes, 0)

    def calls_behind(self, rows: Indices) -> list[int]:
        return sorted({self.origins[row].call for row in rows} - {_LINEAR})

    def _gradient_route(self, calls: list[int], shapes: Any, start: int) -> Route:
        starts = {}
        for call, parts in zip(calls, shapes, strict=True):
            for part, shape in enumerate(parts):
                if math.prod(shape) or part == 0:
                    self._check_jacobian(call, part, shape)
                    starts[call, part] = start
                    start += math.prod(shape)
        return self._route(starts, self._model.n)

    def _check_jacobian(self, call: int, part: int, shape: Shape) -> None:
        values, expected = self._model.values, (self.count(call, part), self._model.n)
        check_jacobian_shape(values.calls[call].labels[part], shape, expected, values.vectorized)

    def _route(
        self, starts: dict[tuple[int, int], int], stride: int, only: Indices | None = None
    ) -> Route:
        numbers = range(self.size) if only is None else only.tolist()
        numbers = [k for k in numbers if (self.origins[k].call, self.origins[k].part) in starts]
        rows = [self.origins[k] for k in numbers]
        return Route(
            np.array(numbers, dtype=np.intp),
            np.array([starts[r.call, r.part] + r.index * stride for r in rows], dtype=np.intp),
            np.array([r.sign for r in rows], dtype=np.float64),
            np.array([r.shift for r in rows], dtype=np.float64),
        )

    def _list_rows(self) -> list[Origin]:
        m, p, q = (self.count(0, part) for part in range(3))
        self._model.check_objective_count(m)
        signs = _read_signs(self._model.objectives.maximize, m)
        rows = [Origin(_OBJECTIVE, 0, 0, i, signs[i], 0.0, f"F[{i}]") for i in range(m)]
        rows += [Origin(_INEQUALITY, 0, 1, i, 1.0, 0.0, f"G[{i}]") for i in range(p)]
        rows += [Origin(_EQUALITY, 0, 2, i, 1.0, 0.0, f"H[{i}]") for i in range(q)]
        nonlinear = linear_rows = 0
        for constraint in self._model.constraints:
            if constraint.matrix is None:
                nonlinear += 1
                call, first, count = nonlinear, 0, self.count(nonlinear, 0)
            else:
                call, first, count = _LINEAR, linear_rows, constraint.matrix.shape[0]
                linear_rows += count
            for i, (low, high) in enumerate(zip(*constraint.limits(count), strict=True)):
                label = f"{constraint.name}[{i}]"
                if low == high:
                    rows.append(Origin(_EQUALITY, call, 0, first + i, 1.0, high, label))
                    continue
                two_sided = low > -np.inf and high < np.inf
                for sign, limit, side in ((-1.0, -low, ".lb"), (1.0, high, ".ub")):
                    if limit < np.inf:
                        name = label + side if two_sided else label
                        rows.append(Origin(_INEQUALITY, call, 0, first + i, sign, limit, name))
        for i, limit in signed_limits(self._model.objectives.limits, signs):
            rows.append(Origin(_INEQUALITY, 0, 0, i, signs[i], limit, f"objective_limits[{i}]"))
        return rows

    def count(self, call: int, part: int) -> int:
        """The values in one array that a call returns."""
        shape = self._shapes[call][part]
        if sum(length > 1 for length in shape) > 1:
            raise OutputError(
                f"{self._model.values.calls[call].labels[part]} has shape {shape} for one point; "
                "it must be a flat list of numbers (pass jac=True if fun also returns a Jacobian)"
            )
        return math.prod(shape)


def _read_signs(maximize: Any, m: int) -> list[float]:
    flags = np.asarray(maximize)
    if flags.shape not in ((), (m,)):
        raise ValueError(
            f"maximize has {flags.size} entries but fun returns {m} objectives; "
            "give one bool, or one per objective"
        )
    return [-1.0 if flag else 1.0 for flag in (flags.tolist() if flags.ndim else [flags] * m)]
