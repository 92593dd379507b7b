"""One fitted process: its most probable parameters, and the bends between its values and ours.

`_kernels.search.surrogate.process` states the model and the order of its parameters.
"""

import numpy as np

from ..._arrays import Floats, Indices
from ..._kernels.search.surrogate.process import Process
from ..._kernels.search.surrogate.secant import lower
from . import tuning
from .prior import Prior

# The limits of the log rates, the shares' logits, the inputs' bends, the log nugget, the log
# roughness and the outputs' bends. They keep the kernel's exponentials finite.
_LIMITS = np.array([(-5, 5.3), (-14, 6), (-12, 12), (-27, 1), (-27, 1), (-40, 40)])
_FIRST_NUGGET = -9.0
_TRIED_NUGGETS = -24.0, -16.0, -10.0, -5.0
_LEAST_BEND = 1e-8


class Fit:
    """Models some `columns` of the values. Their data Y, at the unit points T, must vary.

    The parameters take at most `steps` steps from `start`, if there is one. `logs` is as `Prior`
    takes it.
    """

    def __init__(
        self, T: Floats, Y: Floats, columns: Indices, start: Floats | None, steps: int, logs: Floats
    ):
        Y = _reined(Y)
        self.columns, self.low, self.span = columns, Y.min(axis=0), np.ptp(Y, axis=0)
        S = np.ascontiguousarray(((Y - self.low) / self.span).T)
        second, last_but_one = np.where(S > 0, S, 1).min(axis=1), np.where(S < 1, S, 0).max(axis=1)
        inner = np.column_stack([second / 2, (1 + last_but_one) / 2])
        self._process = Process(np.ascontiguousarray(T), S, inner, tuning.ORDERS)
        if start is None or steps:
            start = _most_probable(Prior(logs, len(columns)), self._process, S, start, steps)
        self.parameters = start
        self._process.condition(start)
        self._deviations, bends = self._process.deviations, start[-len(columns) :]
        self._bends = np.where(np.abs(bends) < _LEAST_BEND, _LEAST_BEND, bends)
        self.zero = self.bent(0 * self.low)
        self.nugget = self._process.nugget
        self.noise = self._deviations * self.nugget**0.5  # the deviation of each bent output's

    def predict(self, T: Floats, *, noisy: bool = False) -> tuple[Floats, Floats]:
        """The means and deviations of the bent outputs. `noisy` is for what would be measured."""
        mean, doubt, _, _ = self._process.predict(T, False)
        return mean, np.sqrt(doubt**2 + noisy * self.nugget)[:, None] * self._deviations

    def shifted(self, T: Floats, scores: Floats, *, noisy: bool = False) -> tuple[Floats, Floats]:
        """The bent outputs, each point's `scores` deviations above their means, and the slopes."""
        mean, doubt, slopes, doubt_slopes = self._process.predict(T, True)
        total = np.sqrt(doubt**2 + noisy * self.nugget)
        shifts, doubt_slopes = scores[:, None] * self._deviations, doubt_slopes.T * doubt / total
        return mean + shifts * total[:, None], slopes + shifts[..., None] * doubt_slopes.T[:, None]

    def bent(self, Y: Floats) -> Floats:
        """Beyond the data, the bends go on straight."""
        S, c = np.clip((Y - self.low) / self.span, -1e100, 1e100), self._bends
        inside = np.clip(S, 0, 1)
        mix = 1 - inside + inside * np.exp(c)
        curve = np.where(np.abs(c) < 1, np.log1p(inside * np.expm1(c)), np.log(mix))
        return (curve + (S - inside) * np.expm1(c) / mix) / c

    def unbent(self, W: Floats) -> tuple[Floats, Floats]:
        """The values, and their slopes in W. Where a bend would explode it goes on straight."""
        c = self._bends
        curved = np.where(c > 0, np.minimum(W, 1), np.maximum(W, 0))
        rise, whole = np.expm1(c * curved), np.expm1(c)
        slopes = c * (rise + 1) / whole
        return self.low + self.span * (rise / whole + (W - curved) * slopes), self.span * slopes


def _reined(Y: Floats) -> Floats:
    """No bend can bring an outlier of 1e300 near enough for the other values to be told apart."""
    ordered = np.sort(Y, axis=0)
    low, high = ordered[len(Y) // 8], ordered[len(Y) // 2]
    reach = np.where(high > low, tuning.OUTLYING * (high - low), np.inf)
    return np.clip(Y, low - reach, high + reach)


def _most_probable(
    prior: Prior, process: Process, S: Floats, start: Floats | None, steps: int
) -> Floats:
    """Outputs that share a kernel count as one, since they are seldom independent."""
    k, axes = process.k, process.n * process.parts
    low, high = np.repeat(_LIMITS, [axes, axes, axes, 1, 1, k], axis=0).T.copy()

    def value(x: Floats) -> float:
        return process.condition(x) / k + prior(x)[0]

    def loss(x: Floats) -> tuple[float, Floats]:
        (misfit, pull), (doubt, slopes) = process.loss(x), prior(x)
        return misfit / k + doubt, pull / k + slopes

    fresh = prior.centre()
    fresh[3 * axes], fresh[-k:] = _FIRST_NUGGET, _centring_bends(S)
    if start is not None:
        # A tiny nugget has no slope, so descent alone would never raise it again.
        starts = np.tile(start, (1 + len(_TRIED_NUGGETS), 1))
        starts[1:, 3 * axes] = _TRIED_NUGGETS
        start = min([*starts, fresh], key=value)
    if start is None or start is fresh:
        start, steps = fresh, tuning.COLD_STEPS
    return lower(loss, start, low, high, steps)


def _centring_bends(S: Floats) -> Floats:
    """Those that bring each output's median near the middle, unless it is near enough."""
    median = np.clip(np.sort(S, axis=1)[:, S.shape[1] // 2], 1e-9, 1 - 1e-9)
    bends = 2 * np.log((1 - median) / median) * ((S > 0) & (S < 1)).any(axis=1)
    return np.sign(bends) * np.maximum(np.abs(bends) - 2, 0)
