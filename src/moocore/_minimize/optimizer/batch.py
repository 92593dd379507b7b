"""The points that a method has asked for at once, and their rows as those come in."""

import math

import numpy as np

from ..._arrays import Floats, Indices
from ..._evaluation.calls import Outcome, Shapes, Task
from ..._evaluation.memo import digests
from ..._evaluation.model import Model
from ..._evaluation.serial import Runner
from ..._evaluation.sparse.packing import PackedTask, padded
from ..._journal.replay import table_of
from .told import Told, with_shapes


class Batch:
    """`rows` holds the task's finished rows by their places in X. A point may have several."""

    def __init__(self, task: Task, X: Floats, rows: dict[int, Floats]):
        self.task, self.X, self.rows = task, X, rows
        self.free: dict[bytes, list[int]] = {}  # the places that wait, by the digest of the point
        waiting = self.waiting
        for place, point in zip(waiting.tolist(), digests(X[waiting]), strict=True):
            self.free.setdefault(point, []).append(place)
        self.beside = Outcome(np.empty((len(X), 0)), 0)  # from the constraints that we call
        self.shapes_beside: Shapes | None = ()

    @property
    def waiting(self) -> Indices:
        return np.array([place for place in range(len(self.X)) if place not in self.rows], np.intp)

    def is_complete(self) -> bool:
        return len(self.rows) == len(self.X)

    def finished(self) -> tuple[Indices, Floats]:
        places = sorted(self.rows)
        return np.array(places, np.intp), table_of(self.task, [self.rows[p] for p in places])

    def call_constraints(self, run: Runner) -> None:
        """Before the points are given out, so that an exception wastes no dear evaluation, and
        at all of them, so that no rounding depends on the pieces in which they are told."""
        task = self.task
        if len(task.calls) > 1:
            others = Task(task.calls[1:], task.vectorized, task.skip_errors)
            if task.shapes is not None:
                others.fix_shapes(task.shapes[1:])
            self.beside = (
                self._call_singly(others, run)
                if task.skip_errors
                else run(others, self.X, math.inf)
            )
            self.shapes_beside = others.shapes

    def _call_singly(self, others: Task, run: Runner) -> Outcome:
        """A point at which a constraint raises has failed as a whole, and is not given out."""
        pieces = []
        for place in range(len(self.X)):
            x = self.X[place : place + 1]
            pieces.append(run(others, x, math.inf))
            if pieces[-1].error is not None:
                break
            if pieces[-1].skipped and place not in self.rows:
                self.fill(np.array([place], np.intp), np.empty((1, 0)))
        return others.join(pieces)

    def shapes_with(self, told: Told) -> Shapes | None:
        if told.shapes is None or self.shapes_beside is None:
            return None
        return told.shapes, *self.shapes_beside

    def rows_from(self, told: Told, rows: Indices, places: Indices, model: Model) -> Floats:
        """The task's rows at `places`, from these of what was told. The first numbers fix the
        task's shapes, if they suit the problem."""
        task = self.task
        if isinstance(task, PackedTask):
            failed = np.array([np.nan])
            return padded([failed if told.blank else told.packed_row(task, row) for row in rows])
        if task.shapes is None:
            shapes = self.shapes_with(told)
            if told.blank or shapes is None:
                return np.empty((len(rows), 0))
            with_shapes(model, shapes)
            task.fix_shapes(shapes)
        beside = self.beside.rows[places]
        table = np.full((len(rows), task.width), np.nan)
        start = task.width - beside.shape[1]
        table[:, start:] = beside
        if not told.blank:
            table[:, :start] = told.rows[rows]
        return table

    def fill(self, places: Indices, table: Floats) -> None:
        for place, point, row in zip(places.tolist(), digests(self.X[places]), table, strict=True):
            self.free[point].remove(place)
            self.rows[place] = row
