"""Whether a journal belongs to the problem at hand."""

import math
from itertools import islice
from typing import Any, NoReturn

import numpy as np

from .._arrays import Floats
from .._evaluation.calls import Task
from .._evaluation.differences import EPSILON
from .._evaluation.model import Model
from .._evaluation.serial import Runner
from .._evaluation.sparse.packing import PackedTask, aligned
from .._evaluation.variables import Variables
from .fingerprint import digest, fingerprint
from .records import Block

_SAMPLE = 12  # recorded points that give the scale of the values
_NOISE_REPEATS = 3
_NOISE_MARGIN = 20


def describe(model: Model, variables: Variables) -> dict[str, Any]:
    """What must agree exactly. The method, budget, seed and starts are free to change."""
    flags = np.asarray(model.objectives.maximize, bool)
    grid = variables.grid
    legal = () if grid is None else (grid.columns + 0.0, grid.last, *grid.catalogues.values())
    return {
        "variables": model.n,
        "bounds": digest(variables.lb + 0.0, variables.ub + 0.0, *legal),
        "constraints": [digest(c.lower, c.upper, c.matrix) for c in model.constraints],
        "maximize": bool(flags.all()) if flags.all() or not flags.any() else flags.tolist(),
        "jac=True": model.paired,
    }


def check_description(recorded: dict[str, Any], current: dict[str, Any], path: str) -> None:
    for key, value in current.items():
        if recorded.get(key) != value:
            _refuse(path, f"they differ in {key}" + ", integrality or choices" * (key == "bounds"))


def fingerprint_of(model: Model) -> dict[str, str]:
    calls = (*model.values.calls, *model.derivatives.calls)
    return fingerprint({call.keys[0]: (call.function, call.args) for call in calls})


def spot_check(task: Task, shapes: Any, blocks: list[Block], run: Runner, path: str) -> None:
    """Evaluate one recorded point again, and more often only if the values may be noisy."""
    real = [block for block in blocks if block.X.dtype.kind == "f"]
    if not real:
        return
    points = ((x, row) for block in real for x, row in zip(block.X, block.rows, strict=True))
    sample = list(islice(((x, row) for x, row in points if _usable(row)), _SAMPLE))
    # The user's own start comes first, and is the likeliest place for two functions to agree.
    x, recorded = sample[-1] if sample else (real[-1].X[-1], np.empty(0))
    fresh = _evaluate(task, x, 1, run)[0]
    if not sample and not _usable(fresh):
        return
    if sample and not task.packed and task.shapes not in (None, shapes):
        _refuse(path, f"it holds arrays of shapes {shapes}, not {task.shapes}")
    if sample and _usable(fresh):
        rows = [row for _, row in sample]
        if _agree(task, rows, [fresh]):
            return
        if _agree(task, rows, [fresh, *_evaluate(task, x, _NOISE_REPEATS, run)]):
            return
    with np.printoptions(threshold=8, precision=9):
        if task.packed:
            _refuse(path, f"at x = {x} it holds other Jacobians than the functions now give")
        _refuse(path, f"at x = {x} it holds {recorded}, but the functions now give {fresh}")


def spot_check_others(task: Task, shapes: Any, blocks: list[Block], run: Runner, path: str) -> None:
    """As `spot_check`, for the constraints that were called together with `fun`."""
    if len(task.calls) > 1 and shapes is not None:
        start = sum(map(math.prod, shapes[0]))
        blocks = [Block(block.task, block.X, block.rows[:, start:]) for block in blocks]
        others = Task(task.calls[1:], task.vectorized, task.skip_errors)
        spot_check(others, shapes[1:], blocks, run, path)


def _agree(task: Task, sample: list[Floats], fresh: list[Floats]) -> bool:
    """Whether the first fresh row is the last of the sample, within the fresh ones' scatter."""
    rows = [*sample, *fresh]
    table = aligned(rows, len(task.places)) if isinstance(task, PackedTask) else np.array(rows)
    old, new = table[: len(sample)], table[len(sample) :]
    tolerance = 1e-9 * np.ptp(old, axis=0) + 64 * EPSILON * abs(old[-1])
    return bool((abs(new[0] - old[-1]) <= tolerance + _NOISE_MARGIN * np.ptp(new, axis=0)).all())


def _usable(row: Floats) -> bool:
    return bool(row.size and np.isfinite(row).all())


def _evaluate(task: Task, x: Floats, times: int, run: Runner) -> Floats:
    outcome = run(task, np.tile(x, (times, 1)), math.inf)
    if outcome.error is not None:
        raise outcome.error
    return outcome.rows


def _refuse(path: str, reason: str) -> NoReturn:
    raise ValueError(
        f"the journal {path} belongs to a different problem: {reason}. "
        "Give a new file name, or delete that file to start again"
    )
