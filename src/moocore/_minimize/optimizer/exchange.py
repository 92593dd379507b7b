"""A run whose calls of `fun` are exchanged for what the user tells.

It knows nothing of the `Optimizer` that holds it, so that an abandoned one can be collected.
"""

from contextlib import ExitStack, suppress
from dataclasses import replace
from typing import cast

import numpy as np

from ..._arrays import Floats
from ..._evaluation.calls import Outcome, Task
from ..._evaluation.model import Model
from ..._evaluation.serial import Serial
from ..._journal.replay import Journal, open_journal
from ..._problem import Problem
from ..._result import Result
from ..plan import Plan
from ..report import report
from .batch import Batch
from .ledger import Ledger, entries_of
from .matching import match
from .preview import PausingEvaluator
from .relay import Relay, Stopped
from .told import Told, with_shapes

_NOTHING_YET = "The run is in progress. No values have been told yet."


class Exchange:
    """Once `relay` has started, the public methods must be called through it."""

    def __init__(
        self, problem: Problem, plan: Plan, rng: np.random.Generator, seeded: bool, path: str | None
    ):
        self._problem, self._plan = problem, plan
        self.model, variables = plan.read(problem)
        self._serial, self._ledger = Serial(singly=False), Ledger()
        self._journal: Journal | None = None
        self._batch: Batch | None = None
        self._shaped: Model | None = None  # as failures were told, while nothing has worked
        self._last: Result | None = None
        self._error: BaseException | None = None
        self._cut_short = False
        self.relay = Relay(self._solve)
        with ExitStack() as stack:
            if path is not None:
                opened = open_journal(path, self.model, variables, self._serial, has_fun=False)
                self._journal = stack.enter_context(opened)
                rng = self._journal.generator(rng, seeded)
                self._journal.flush()
            self._run = plan.new_run(
                self.model,
                variables,
                self._dispatch,
                rng,
                journal=self._journal,
                kind=PausingEvaluator,
            )
            self._files = stack.pop_all()

    def check(self) -> None:
        """Raise what ended the run, if anything did."""
        if self._error is not None:
            raise self._error

    def waiting(self) -> Floats:
        self.check()
        batch = self._batch
        return np.empty((0, self.model.n)) if batch is None else batch.X[batch.waiting]

    def accept(self, told: Told) -> bool:
        """All of it or none. Returns whether that completes the batch."""
        batch, known = self._batch, self.model.values.shapes
        if self._cut_short:
            raise ValueError("the Optimizer is closed; a new one with its journal= carries on")
        if known is not None and not told.blank:
            told.check_shapes(self.model, known)
        entries = entries_of(told.X, told.rows, told.shapes)
        rows, places = match(told.X, entries, batch, self._ledger)
        if batch is None or len(rows) == 0:
            return False
        table = batch.rows_from(told, rows, places, self.model)
        if self._journal is not None:
            self._journal.record(batch.task, batch.X[places], table)
            self._journal.flush()
        batch.fill(places, table)
        self._ledger.add(entries)
        if self.model.values.shapes is None and (shapes := batch.shapes_with(told)):
            with suppress(ValueError):
                self._shaped = with_shapes(self.model, shapes)
        return batch.is_complete()

    def result(self) -> Result:
        if self._last is not None:
            return self._last
        result = self._report("running" if self._error is None else "error")
        return result if result.nfev or self._error else replace(result, message=_NOTHING_YET)

    def _report(self, status: str) -> Result:
        evaluator = cast(PausingEvaluator, self._run.evaluator)
        with np.errstate(all="ignore"):
            run = replace(self._run, evaluator=evaluator.preview(self._batch, self._shaped))
            return report(run, self._problem, self._plan.method.name, status, None)

    def _solve(self) -> None:
        try:
            with self._files:
                last = self._plan.solve(self._run, self._problem)
                if self._shaped is not None and not self._run.evaluator.ready:
                    last = replace(self._report("error"), status=last.status, message=last.message)
                self._last = last
        except Stopped:
            self._cut_short = True
        except BaseException as error:
            self._error = error

    def _dispatch(self, task: Task, X: np.ndarray, deadline: float) -> Outcome:
        try:
            self.relay.check()
            if task.calls_fun:
                return self._wait_for(task, X)
            return (self._journal or self._serial)(task, X, deadline)
        except Stopped:
            self._last = self.result()
            raise
        finally:
            self._batch = None

    def _wait_for(self, task: Task, X: Floats) -> Outcome:
        journal = self._journal
        batch = Batch(task, X, {} if journal is None else journal.look_up(task, X))
        if batch.rows and not task.packed:
            places, rows = batch.finished()
            self._ledger.add(entries_of(X[places], rows, task.shapes[0] if task.shapes else None))
        if not batch.is_complete():
            if task.shapes is None and journal is not None and (shapes := journal.shapes(task)):
                task.fix_shapes(shapes)
            batch.call_constraints(self._serial)
            if batch.beside.error is not None:
                return Outcome(np.empty((0, task.width)), 0, batch.beside.error)
            self._batch = batch
            self.relay.pause(batch.is_complete)
        return Outcome(batch.finished()[1], len(X), None, batch.beside.skipped)
