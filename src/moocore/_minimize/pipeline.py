"""Stacking what stands between the evaluator and the user's code: progress, journal, workers.

Each layer is imported only when it is asked for, and a plain run has none.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from numbers import Integral
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._arrays import Floats
from .._evaluation.calls import Outcome, Task
from .._evaluation.evaluator import Dispatch
from .._evaluation.model import Model
from .._evaluation.serial import Runner, Serial
from .._evaluation.variables import Variables
from .._problem import Problem, pymoo
from .._problem.arguments import check_journal

if TYPE_CHECKING:
    from .._journal.replay import Journal


class Opened(NamedTuple):
    dispatch: Dispatch
    rng: np.random.Generator
    journal: "Journal | None" = None


@dataclass(frozen=True)
class Pipeline:
    workers: Any
    journal: str | None
    progress: bool

    @classmethod
    def from_arguments(cls, workers: Any, journal: Any, progress: Any) -> "Pipeline":
        path = check_journal(journal)
        if not isinstance(progress, bool | np.bool_):
            raise TypeError(f"progress must be True or False, not {progress!r}")
        return cls(_read_workers(workers), path, bool(progress))

    def as_recorded(self, problem: Problem) -> Problem:
        """A journal that was begun without a pymoo problem's gradients goes on without them."""
        if self.journal is None or not pymoo.has_gradients(problem):
            return problem
        from .._journal.replay import holds_unpaired_values

        return pymoo.without_gradients(problem) if holds_unpaired_values(self.journal) else problem

    @contextmanager
    def open(
        self,
        model: Model,
        variables: Variables,
        rng: np.random.Generator,
        seeded: bool,
        max_evals: int | None,
    ) -> Iterator[Opened]:
        """A journal supplies the run's generator if that is not `seeded`."""
        journaled = self.journal is not None
        if self.workers is None and not (journaled or self.progress or model.compiled):
            yield Opened(Task.run, rng)
            return
        with ExitStack() as stack:
            runner: Runner = Serial(singly=journaled)
            if self.workers is not None:
                from .._workers.choice import open_workers

                workers = open_workers(self.workers, compiled=model.compiled, singly=journaled)
                runner = stack.enter_context(workers)
            journal = None
            if self.journal is not None:
                from .._journal.replay import open_journal

                journal = stack.enter_context(open_journal(self.journal, model, variables, runner))
                runner, rng = journal, journal.generator(rng, seeded)
            if self.progress:
                from tqdm.auto import tqdm

                bar = stack.enter_context(tqdm(total=max_evals, unit=" evals", miniters=1))
                yield Opened(_with_progress(runner, bar), rng, journal)
            else:
                yield Opened(runner, rng, journal)


def _read_workers(workers: Any) -> Any:
    """None for this thread alone, a count above 1, an executor or a Dask client."""
    if isinstance(workers, Integral) and not isinstance(workers, bool):
        count = int(workers)
        if count == -1:
            from joblib import cpu_count

            count = cpu_count()
        if count < 1:
            raise ValueError(f"workers must be at least 1, or -1 for every core, not {workers}")
        return None if count == 1 else count
    from concurrent.futures import Executor

    is_client = hasattr(workers, "get_executor") and not isinstance(workers, type)
    if not (is_client or isinstance(workers, Executor)):
        raise TypeError(
            "workers must be a count, a concurrent.futures.Executor or a distributed.Client, "
            f"not {workers!r}"
        )
    return workers


def _with_progress(runner: Runner, bar: Any) -> Dispatch:
    def advance(task: Task, X: np.ndarray, rows: Floats) -> None:
        bar.update(len(rows))

    def dispatch(task: Task, X: np.ndarray, deadline: float) -> Outcome:
        if not task.calls_fun:
            return runner(task, X, deadline)
        before = bar.n
        outcome = runner(task, X, deadline, advance)
        bar.update(before + outcome.begun - bar.n)  # those that the journal answered
        return outcome

    return dispatch
