"""Differences in place of the slopes that a given Jacobian leaves undefined."""

import numpy as np

from ..._arrays import Floats, Indices
from ..evaluator import Evaluator
from .packing import Entries

_BLOCK_FLOATS = 1 << 20  # slopes that are held densely at once


def mended(
    evaluator: Evaluator, rows: Indices, x: Floats, v: Floats, entries: Entries | None
) -> Entries | None:
    """`entries` are those of the one array behind `rows` of the values, or None if it failed."""
    variables, full = evaluator.variables, len(x)
    if np.isnan(v[0]) or (entries is not None and not np.isnan(entries[1]).any()):
        return entries
    if entries is None:
        return _differenced(evaluator, rows, x, v, np.arange(variables.n))
    keys, values = entries
    undefined = keys[np.isnan(values)]
    moving = np.flatnonzero(np.isin(variables.free, undefined % full))
    new_keys, new_values = _differenced(evaluator, rows, x, v, moving)
    kept, taken = ~np.isin(keys, undefined), np.isin(new_keys, undefined)
    return np.r_[keys[kept], new_keys[taken]], np.r_[values[kept], new_values[taken]]


def _differenced(
    evaluator: Evaluator, rows: Indices, x: Floats, v: Floats, moving: Indices
) -> Entries:
    """The nonzero slopes in these free variables, in the user's units and signs."""
    origins = evaluator.layout.origins
    sources, first = np.unique([origins[row].index for row in rows], return_index=True)
    plain = evaluator.differences_of([origins[rows[0]].call], rows[first], "2-point")
    keys, values = [np.empty(0)], [np.empty(0)]
    width = max(_BLOCK_FLOATS // len(sources), 1)
    for start in range(0, len(moving), width):
        variables = evaluator.variables.only(moving[start : start + width])
        J = plain.within(variables).block(x[None], v[None], evaluator.relative_noise, False)[0]
        i, j = np.nonzero(J)
        keys.append(sources[i] * float(len(x)) + variables.free[j])
        values.append(J[i, j] * plain.route.sign[i] / variables.scale[j])
    return np.concatenate(keys), np.concatenate(values)
