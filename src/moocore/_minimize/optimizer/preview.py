"""Looking at a paused run. A report sorts the history out, and that could change the run's path,
so it is made from a copy."""

from copy import copy, deepcopy

import numpy as np

from ..._arrays import Floats
from ..._evaluation.calls import Outcome
from ..._evaluation.evaluator import Evaluator
from ..._evaluation.model import Model
from .batch import Batch


class PausingEvaluator(Evaluator):
    """It remembers the z of the points that it waits for, since x does not give them exactly."""

    _asked: Floats | None = None

    def values(self, Z: Floats) -> Floats:
        self._asked = Z
        try:
            return super().values(Z)
        finally:
            self._asked = None

    def preview(self, batch: Batch | None, shaped: Model | None) -> Evaluator:
        """A copy that has also seen what is finished of the batch. If nothing has worked yet, it
        takes its layout from `shaped`."""
        twin = copy(self)
        twin.memo, twin.history = None, deepcopy(self.history, {id(self): twin})
        if batch is not None and batch.rows:
            places, rows = batch.finished()
            twin._dispatch = lambda task, X, deadline: Outcome(rows, len(rows))
            if self._asked is not None:
                twin.values(self._asked[places if self.memo is None else self.memo.pending[places]])
            elif batch.task.packed:
                twin.complete(batch.task, batch.X[places])
            else:
                twin._complete_differences(batch.task, batch.X[places])
        if shaped is not None and not twin.ready:
            twin.model = shaped
            twin.values(np.empty((0, self.variables.n)))
        return twin
