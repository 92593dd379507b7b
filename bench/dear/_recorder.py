"""A case as a peer sees it, with a record of all that the peer evaluates."""

from time import process_time

import numpy as np

from ..peers._scaled import ScaledProblem
from ..problems._library import sampling


class Recorder(ScaledProblem):
    """`observe` gives values in the model's units, and `values` gives them scaled to near one."""

    def __init__(self, case, noise):
        super().__init__(case)
        self.noise, self.batches, self.seconds = noise, [], 0.0

    def points(self, U):
        start, X, repair = process_time(), super().points(U), self.problem.model.repair
        X = repair(X) if repair else X
        self.seconds += process_time() - start
        return X

    def observe(self, X):
        start = process_time()
        F, G = self.problem.model.values(X)
        self.batches.append((X, F, G))
        observed = self.noise(F)
        self.seconds += process_time() - start
        return observed, -G

    def record(self, *, front_only):
        """The feasible points, their true values, and how many evaluations came before each."""
        X, F, G = map(np.vstack, zip(*self.batches, strict=True))
        when = np.flatnonzero(self.problem.feasible(X, F, G))
        if front_only and len(when):
            when = when[sampling.nondominated(F[when])]
        return {"X": X[when], "F": F[when], "when": when}
