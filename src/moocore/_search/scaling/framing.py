"""The frame that suits some points of a front, and whether the present one is near enough."""

import numpy as np

from ..._arrays import Floats, Mask
from ..._evaluation.points import Points
from ..._evaluation.variables import Frame, Variables
from ..run import Run
from . import limits
from .kinds import implied_lengths, largest_of_kind
from .lengths import Probe, lengths_from_constraints

# The shortest length, relative to the variable's magnitude and to the first guess at it: for a
# front that has been seen, and for a look at a point.
_SEEN, _BLIND = (1e-12, 1e-30), (1e-6, 1e-16)
_WHOLE_BOX = 1 / 4  # a length above this share of the box is the box
_UNSEEN = 1e-9  # of its present length: a kind that stays so near zero says nothing of its own
_LOOSE = 100  # times the start: a wider box says nothing of a length
_DOUBT = 32  # the factor by which a length that constraints imply may be wrong
_DECADE = np.log(10)
# The smallest decade matters if, at its rate, the whole span would make this share of its true
# change, and this share of one that is noticed.
_FELT, _FAINT = 0.15, 0.1

# A length misfits if it is this share of the old one: in every variable, or in any one where the
# run shows trouble or no box was given, or else in any one at all.
_ALL_SHORTER, _ONE_SHORTER, _FAR_SHORTER = 1 / 16, 1 / 32, 1 / 4096


def frame_for(run: Run, anchors: Points, sizes: Floats, resolved: Mask, *, fine: bool) -> Frame:
    """Each length covers the anchors, and as much more as the objectives take to notice.

    Those that are `resolved` decide. If none is, a `fine` look is as long as the first of them
    takes to notice, and a coarse one as long as the last.
    """
    variables, blind = run.evaluator.variables, not resolved.any()
    X = variables.to_user(anchors.Z)[:, variables.free]
    low, high = X.min(axis=0), X.max(axis=0)
    if run.sparse:
        return _frame_by_kind(run, anchors, low, high)
    row = (anchors.F / np.maximum(sizes, 1e-300)).sum(axis=1).argmin(keepdims=True)
    origin, continuous = anchors[row], np.flatnonzero(~variables.discrete)
    present = np.abs(variables.stretch(origin.Z[0]))
    of_magnitude, of_guess = _BLIND if blind else _SEEN
    least = np.maximum(of_magnitude * np.abs(X[row[0]]), of_guess * variables.linear.scale)
    coarse = blind and not fine
    probe = Probe(run, origin, sizes, resolved | blind, unanimous=coarse)
    guess = np.maximum(present, variables.linear.scale) if coarse else present
    lengths = present.copy()
    lengths[continuous] = probe.lengths(continuous, guess, least)
    lengths = np.maximum(lengths, 2 * (high - low))
    if not (blind or resolved.all()):
        lengths = _lengths_from_flat(run, origin, lengths, ~resolved, least)
    lengths = lengths_from_constraints(run, origin, lengths)
    lengths = np.maximum(np.where(np.isnan(lengths), present, lengths), 2 * (high - low))
    frame = _linear(variables, low / 2 + high / 2, np.maximum(lengths, least))
    by_ratios = _spans_decades(run, anchors, X, sizes)
    return _logarithmic(variables, low, high).where(by_ratios, frame) if by_ratios.any() else frame


def frame_from_start(run: Run, start: Points) -> Frame | None:
    """A large sparse model's first frame, or None if the one from its bounds and x0 will do.

    Newton's steps outgrow a short length, but in one that is far too long the constraints lose
    their small terms. So bounds that are far from the start count for nothing.
    """
    variables = run.evaluator.variables
    x = variables.to_user(start.Z)[0, variables.free]
    present = np.abs(variables.stretch(start.Z[0]))
    of_kind = np.maximum(largest_of_kind(variables, np.abs(x)), 1.0)
    snug = variables.logarithmic | (variables.boxed & (present <= _LOOSE * of_kind))
    sizes = np.where(snug, present, np.abs(x))
    implied = implied_lengths(run, start, sizes)
    lengths = np.where(np.isnan(implied), np.minimum(present, of_kind), np.maximum(implied, sizes))
    wrong = (present > _DOUBT * lengths) | ((sizes == 0) & (lengths > _DOUBT * present))
    if not (wrong & ~snug).any():
        return None
    return _linear(variables, x, lengths).where((wrong | (sizes == 0)) & ~snug, variables.frame)


def _frame_by_kind(run: Run, anchors: Points, low: Floats, high: Floats) -> Frame:
    """Each length is the largest magnitude or range of its kind, unless the constraints show that
    it has other units. That errs on the long side, where stationarity is never falsely small."""
    variables, sizes = run.evaluator.variables, np.maximum(2 * (high - low), np.maximum(-low, high))
    of_kind = largest_of_kind(variables, sizes)
    implied = _DOUBT**0.5 * implied_lengths(run, anchors, sizes)
    lengths = np.maximum(np.fmin(of_kind, implied), sizes)
    seen = (of_kind > _UNSEEN * np.abs(variables.scale)) & (lengths > 0)
    frame = _linear(variables, low / 2 + high / 2, np.where(seen, lengths, 1.0))
    return frame.where(seen & ~variables.logarithmic, variables.frame)


def _lengths_from_flat(
    run: Run, origin: Points, lengths: Floats, flat: Mask, least: Floats
) -> Floats:
    """Fill in the NaN for variables that matter only to objectives with no range.

    Such an objective takes its size from the variables that have lengths. If it depends on none of
    them, nothing gives it a scale, and its variables are taken to be like the others.
    """
    evaluator, variables = run.evaluator, run.evaluator.variables
    unknown = np.isnan(lengths)
    if unknown.all() or not unknown.any():
        return lengths
    x = variables.to_user(origin.Z)[0, variables.free]
    steps = 0.1 * np.nan_to_num(lengths) * run.rng.uniform(-1, 1, (3, variables.n))
    lb, ub = variables.lb[variables.free], variables.ub[variables.free]
    Z = np.where(unknown, origin.Z, variables.scaled(np.clip(x + steps, lb, ub)))
    changes = np.nan_to_num(np.abs(evaluator.points(Z).F - origin.F))
    sizes = 10 * np.median(changes, axis=0)
    coupled = flat & (sizes > 0)
    alike = np.minimum(variables.linear.scale, np.maximum(np.nanmax(lengths), np.abs(x)))
    if coupled.any():
        rows = np.flatnonzero(unknown)
        lengths[rows] = Probe(run, origin, sizes, coupled).lengths(rows, alike, least)
    if (flat & ~coupled).any():
        rows = np.flatnonzero(np.isnan(lengths))
        probe = Probe(run, origin, np.zeros(len(flat)), flat & ~coupled)
        sides = np.where(ub - x >= x - lb, 1.0, -1.0)
        rows = rows[probe.ratios(rows, (sides * alike / 2)[rows])[0] > 0]
        lengths[rows] = alike[rows]
    return lengths


def misfits(old: Frame, new: Frame, troubled: bool) -> bool:
    """Whether a method would do much better in the new frame. If not, it keeps its whole box."""
    if (old.logarithmic != new.logarithmic).any():
        return True
    ratios = new.scale / old.scale
    moved = np.abs(new.origin - old.origin) / np.abs(old.scale) * ~old.logarithmic
    return bool(
        ratios.max() <= _ALL_SHORTER
        or ratios.max() > limits.FAR
        or (moved > limits.FAR / 2).any()
        or (ratios <= np.where(troubled | ~np.isnan(old.origin), _ONE_SHORTER, _FAR_SHORTER)).any()
    )


def _linear(variables: Variables, centre: Floats, lengths: Floats) -> Frame:
    """Scales are powers of two, and offsets zero or near x, so that points convert exactly."""
    scale = np.exp2(np.round(np.log2(lengths)))
    offset = np.where(np.abs(centre) > limits.FAR * scale, centre, 0.0)
    frame = Frame(offset, scale, np.zeros(len(scale), bool), centre)
    box = variables.linear
    return box.where(variables.boxed & (scale > _WHOLE_BOX * box.scale), frame)


def _logarithmic(variables: Variables, low: Floats, high: Floats) -> Frame:
    centre, box = low * np.sqrt(high / low), variables.decadal
    frame = Frame(centre, 2 * np.log(high / low), box.logarithmic, centre)
    return box.where(frame.scale / box.scale > _WHOLE_BOX, frame)


def _spans_decades(run: Run, anchors: Points, X: Floats, sizes: Floats) -> Mask:
    """The variables that span decades on the front, and whose smallest decade still matters.

    Where it does not, every slope in the logarithm vanishes, and any point would look stationary.
    """
    spans = np.abs(np.log(X.max(axis=0) / X.min(axis=0)))
    variables = run.evaluator.variables
    chosen = variables.spans_decades & ~variables.discrete & (spans >= _DECADE)
    smallest = np.abs(X).argmin(axis=0)
    for row in np.unique(smallest[chosen]):
        columns = np.flatnonzero(chosen & (smallest == row))
        probe = Probe(run, anchors[row : row + 1], sizes, np.ones(len(sizes), bool))
        x = X[row, columns]
        doubling, whole = (probe.ratios(columns, x * by)[0] for by in (1, np.expm1(spans[columns])))
        chosen[columns] = doubling * spans[columns] > np.maximum(_FELT * whole, _FAINT)
    return chosen
