"""Limited-memory BFGS, for the values whose Hessians are neither given nor sparse."""

import numpy as np

from ...._arrays import Floats

PAIRS = 6  # each adds two dense rows to the factor
_DAMPING = 0.2  # Powell's: the least share of its curvature that B keeps along a step
_LEAST = 1e-10  # sigma, over the number of variables


class Secants:
    """B = sigma I + U'U - W'W, where `vectors` stacks U on W."""

    def __init__(self, n: int):
        self.vectors = np.zeros((2 * PAIRS, n))
        self.forget()

    def forget(self) -> None:
        self._pairs: list[tuple[Floats, Floats]] = []
        self.sigma, self.vectors[:] = 1 / self.vectors.shape[1], 0

    def learn(self, s: Floats, y: Floats) -> None:
        """From a step and the change that it made in the gradient."""
        Bs = self._times(s)
        sBs, sy = s @ Bs, s @ y
        if not (sBs > 0 and np.isfinite(y @ y)):
            return
        if sy < _DAMPING * sBs:
            y = y + (_DAMPING * sBs - sy) / (sBs - sy) * (Bs - y)
        self._pairs = [*self._pairs[1 - PAIRS :], (s, y)]
        self.sigma, self.vectors[:] = max(float(s @ y / (s @ s)), _LEAST / len(s)), 0
        for k, (s, y) in enumerate(self._pairs):
            Bs = self._times(s)
            if s @ Bs > 0:
                self.vectors[k], self.vectors[PAIRS + k] = y / np.sqrt(s @ y), Bs / np.sqrt(s @ Bs)

    def _times(self, s: Floats) -> Floats:
        shares = np.einsum("kn,n->k", self.vectors, s) * np.repeat([1, -1], PAIRS)
        return np.asarray(self.sigma * s + np.einsum("k,kn->n", shares, self.vectors))
