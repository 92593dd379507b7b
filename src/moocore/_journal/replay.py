"""The journal as a runner: it answers what it holds, and records the rest as that finishes.

Evaluations are found by the exact bytes of x, not by position, so a run that takes another path
still reuses all it can. Each record answers once, so a noisy function replays exactly too.
"""

import logging
import math
import os
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np

from .._arrays import Floats
from .._arrays.caller import warn_caller
from .._evaluation.calls import Outcome, Shapes, Task
from .._evaluation.model import Model
from .._evaluation.serial import Listener, Runner
from .._evaluation.sparse.packing import PackedTask, padded
from .._evaluation.sparse.tasks import paired_jacobians, separate_jacobians
from .._evaluation.variables import Variables
from .file import JournalFile
from .fingerprint import UNKNOWN
from .generators import restore_generator
from .identity import check_description, describe, fingerprint_of, spot_check, spot_check_others
from .notes import Entry, sizes
from .reading import is_wanted, refusal
from .records import PACKED_START, START, Block, Contents, encode_block, encode_note, read_contents

_log = logging.getLogger("moocore")
_TRUSTED_OBJECTIVES = 100


@contextmanager
def open_journal(
    path: str, model: Model, variables: Variables, run: Runner, *, has_fun: bool = True
) -> Iterator["Journal"]:
    file = JournalFile(path)
    try:
        journal = Journal(file, model, variables, run, has_fun)
        try:
            yield journal
            journal.warn_if_unreadable()
        finally:
            with suppress(OSError):
                journal.forget_state()
    finally:
        file.close()


def holds_unpaired_values(path: str) -> bool:
    """Whether there are evaluations by a `fun` that returned no Jacobian with them."""
    if not (os.path.isfile(path) and os.access(path, os.R_OK)):
        return False  # opening it will say what is wrong, if anything is
    with open(path, "rb") as file:
        contents = read_contents(file, path)
    return bool(contents.blocks) and contents.notes["problem"].get("jac=True") is False


class Journal:
    """Nothing is written until the file has been accepted as this problem's.

    Unless the run `has_fun` to call, the recorded values of `fun` are taken on trust.
    """

    def __init__(
        self, file: JournalFile, model: Model, variables: Variables, run: Runner, has_fun: bool
    ):
        self._file, self._model, self._run, self._has_fun = file, model, run, has_fun
        description, prints = describe(model, variables), fingerprint_of(model)
        contents = file.lock_and_read()
        if contents.blocks:
            check_description(contents.notes["problem"], description, file.path)
            file.continue_from(contents.end)
        else:
            contents = _begin(file, contents, description)
        self._notes = contents.notes
        self._tasks = {task["name"]: task for task in contents.tasks.values()}
        if len(self._tasks) < len(contents.tasks):
            raise ValueError(f"the journal {file.path} is damaged: two tasks have the same name")
        self._matched: set[str] = set()
        self._points = Counter[int]()  # the real ones of each task
        for block in contents.blocks:
            self._count(block)
        if _carries_every_jacobian(self._recorded(model.values)):
            model.carry_every_jacobian()
        known = self._notes.get("fingerprint", {"": UNKNOWN})
        changed = any(value == UNKNOWN or prints.get(key) != value for key, value in known.items())
        if changed or _is_implausible(self._recorded(model.values)):
            self._spot_check(contents)
            self._note("fingerprint", prints)
        self._waiting, self.resumed = _index(contents), bool(contents.blocks)
        self._has_run = False
        _log.info(
            "journal %s holds %d evaluations", file.path, sum(len(b.X) for b in contents.blocks)
        )

    def generator(self, fresh: np.random.Generator, seeded: bool) -> np.random.Generator:
        """Without a seed, the generator of the journal's last run."""
        state = self._notes.get("generator")
        if state is not None and not seeded:
            fresh = restore_generator(state, self._file.path) or fresh
        self._note("generator", fresh.bit_generator.state)
        return fresh

    def __call__(
        self, task: Task, X: np.ndarray, deadline: float, finished: Listener | None = None
    ) -> Outcome:
        if not task.journaled:
            return self._run(task, X, deadline, finished)

        def record(task: Task, points: np.ndarray, rows: Floats) -> None:
            self.record(task, points, rows)
            if finished is not None:
                finished(task, points, rows)

        found = self.look_up(task, X)
        missing = np.array([i for i in range(len(X)) if i not in found], np.intp)
        outcome = Outcome(np.empty((0, task.width)), 0)
        if len(missing):
            outcome = self._run(task, X[missing], deadline, record)
        if not found:
            return outcome
        done = len(outcome.rows)
        count = int(missing[done]) if done < len(missing) else len(X)
        found.update(zip(missing.tolist(), outcome.rows, strict=False))
        outcome.rows = table_of(task, [found[i] for i in range(count)])
        outcome.begun += count - done
        return outcome

    def holds(self, x: Floats) -> bool:
        """Whether the values at x wait to be given out."""
        entry = self._tasks.get(self._model.values.name)
        return entry is not None and bool(self._waiting.get(entry["number"], {}).get(x.tobytes()))

    def look_up(self, task: Task, X: np.ndarray) -> dict[int, Floats]:
        """The recorded rows by their places in X. Each is given out once."""
        entry = self._recorded(task)
        waiting = self._waiting.get(entry["number"]) if entry else None
        if entry is None or not waiting:
            return {}
        found = {i: rows.pop() for i, x in enumerate(X) if (rows := waiting.get(x.tobytes()))}
        if task.packed:
            return found
        if (shapes := _shapes(entry)) and any(row.size for row in found.values()):
            task.agree_on_shapes(shapes)
        return found

    def record(self, task: Task, X: np.ndarray, rows: Floats) -> None:
        entry = self._packed_entry(task) if isinstance(task, PackedTask) else self._entry(task)
        shaped = task.packed or (task.shapes is not None and rows.shape[1] == task.width)
        block = Block(entry["number"], X, rows if shaped else rows[:, :0])
        self._file.append(encode_block(block))
        self._count(block)
        if not self._has_run:
            self._has_run = True
            self.forget_state()

    def flush(self) -> None:
        self._file.flush()

    def shapes(self, task: Task) -> Shapes | None:
        entry = self._recorded(task)
        return _shapes(entry) if entry else None

    def forget_state(self) -> None:
        """What the functions change by running, such as a tally, is no part of the problem."""
        now, known = fingerprint_of(self._model), self._notes["fingerprint"]
        self._note("fingerprint", {key: v for key, v in known.items() if now.get(key) == v})

    def warn_if_unreadable(self) -> None:
        """Rows that each fill a few of very many columns can outgrow the limit of the reader."""
        tasks = [task for task in self._tasks.values() if is_wanted(task, jacobians=False)]
        widths = {key: size for task in tasks for key, size in sizes(task) if key[:1] != "d"}
        points = sum(self._points[task["number"]] for task in tasks)
        if reason := refusal(points * sum(widths.values()), self._file.end):
            warn_caller(f"{self._file.path} can be resumed, but read_journal refuses it: {reason}")

    def _count(self, block: Block) -> None:
        self._points[block.task] += len(block.X) * (block.X.dtype.kind == "f")

    def _recorded(self, task: Task) -> Entry | None:
        """The task's note, if it has one. Recorded rows are read by the task's own layout."""
        entry = self._tasks.get(task.name)
        if entry is not None and task.name not in self._matched:
            if not _has_layout(entry, task):
                raise ValueError(
                    f"the journal {self._file.path} is damaged or belongs to a different problem: "
                    f"it holds other arrays for {task.name:.80}. Give a new file name"
                )
            self._matched.add(task.name)
        return entry

    def _spot_check(self, contents: Contents) -> None:
        for task in self._tasks_to_check():
            if entry := self._recorded(task):
                blocks = [block for block in contents.blocks if block.task == entry["number"]]
                check = spot_check if self._has_fun or not task.calls_fun else spot_check_others
                # A copy, or the check would teach the run its shapes early and change its path.
                check(task.blank(), _shapes(entry), blocks, self._run, self._file.path)

    def _tasks_to_check(self) -> Iterator[Task]:
        model = self._model
        yield from (model.values, model.derivatives)
        entry = self._recorded(model.values)
        if shapes := entry and _shapes(entry):
            build = [separate_jacobians] * bool(model.differentiated)
            for task in build + [paired_jacobians] * model.paired:
                yield task(model, lambda call, part: math.prod(shapes[call][part]))

    def _entry(self, task: Task) -> Entry:
        entry = self._tasks.get(task.name)
        if entry is None or (entry["shapes"] is None and task.shapes is not None):
            return self._note_task(task, shapes=task.shapes)
        if task.shapes is not None and entry["shapes"] is not task.shapes:
            task.agree_on_shapes(_shapes(entry) or ())
            entry["shapes"] = task.shapes
        return entry

    def _packed_entry(self, task: PackedTask) -> Entry:
        if entry := self._tasks.get(task.name):
            return entry
        self._file.replace_start(PACKED_START)
        shapes = [[slot.shape for slot in slots] for slots in task.slots]
        return self._note_task(task, shapes=shapes, packed=True)

    def _note_task(self, task: Task, **layout: Any) -> Entry:
        number = self._tasks.get(task.name, {}).get("number", len(self._tasks))
        entry = {"number": number, "name": task.name, "keys": [call.keys for call in task.calls]}
        self._file.append(encode_note(task=entry | layout))
        self._tasks[task.name] = entry | layout
        return self._tasks[task.name]

    def _note(self, key: str, value: Any) -> None:
        record = encode_note(**{key: value})
        if record != encode_note(**{key: self._notes.get(key)}):
            self._file.append(record)
            self._notes[key] = value


def _begin(file: JournalFile, contents: Contents, description: dict[str, Any]) -> Contents:
    """Start afresh, but keep this problem's generator: points that it drew may be out as jobs."""
    notes = {"problem": description}
    if contents.notes.get("problem") == description and "generator" in contents.notes:
        if not contents.tasks:
            file.continue_from(contents.end)
            return contents
        notes["generator"] = contents.notes["generator"]
    file.append(START + b"".join(encode_note(**{key: value}) for key, value in notes.items()))
    return Contents(notes)


def _has_layout(entry: Entry, task: Task) -> bool:
    if [*map(tuple, entry["keys"])] != [call.keys for call in task.calls]:
        return False
    if not isinstance(task, PackedTask):
        return not entry.get("packed")
    shapes = tuple(tuple(slot.shape for slot in slots) for slots in task.slots)
    return bool(entry.get("packed")) and _shapes(entry) == shapes


def _shapes(entry: Entry) -> Shapes | None:
    if entry["shapes"] is None:
        return None
    return tuple(tuple(map(tuple, call)) for call in entry["shapes"])


def _is_implausible(entry: Entry | None) -> bool:
    """The solver's memory grows with the square of the objectives, so `fun` must confirm many."""
    shapes = _shapes(entry) if entry else None
    return shapes is not None and math.prod(shapes[0][0]) > _TRUSTED_OBJECTIVES


def _carries_every_jacobian(entry: Entry | None) -> bool:
    """Whether recorded rows of values hold the Jacobians of G or H, so that new ones must too."""
    shapes = _shapes(entry) if entry else None
    return shapes is not None and any(map(math.prod, shapes[0][4:]))


def table_of(task: Task, rows: list[Floats]) -> Floats:
    """A failure that was recorded before the shapes were known has no columns."""
    if task.packed:
        return padded(rows).copy()  # what was read from the file is read-only
    table = np.full((len(rows), task.width), np.nan)
    for target, row in zip(table, rows, strict=True):
        if row.size:
            target[:] = row
    return table


def _index(contents: Contents) -> dict[int, dict[bytes, list[Floats]]]:
    """The rows of each task by the bytes of x, the earliest last."""
    waiting: dict[int, dict[bytes, list[Floats]]] = defaultdict(dict)
    for block in reversed(contents.blocks):
        rows = waiting[block.task]
        for x, row in zip(block.X[::-1], block.rows[::-1], strict=True):
            rows.setdefault(x.tobytes(), []).append(row)
    return waiting
