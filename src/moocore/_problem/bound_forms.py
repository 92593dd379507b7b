"""The ways of writing bounds, read into one.

Pairs, one for each variable, are SciPy's form. Sides are all the lower bounds and then all the
upper ones. Two sequences of two numbers could be either, and are taken for pairs.
"""

from collections.abc import Iterable, Iterator, Mapping, Sized
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._arrays import Floats
from .._arrays.caller import warn_caller
from .._arrays.conversion import as_array, as_floats
from .._arrays.labels import (
    Names,
    find_names,
    is_frame,
    is_series,
    match_names,
    names_on,
    split_names,
)

_LOWER = frozenset({"lower", "lb", "low", "lo", "min", "minimum", "xl"})
_UPPER = frozenset({"upper", "ub", "high", "hi", "max", "maximum", "xu"})
_NAME_COLUMNS = frozenset({"name", "names", "variable", "parameter"})
_FORMS = (
    "bounds must be a scipy.optimize.Bounds, one (lower, upper) pair for each variable, such as "
    "[(0, 1), (0, None)], or a dict of such pairs by name"
)
_FOR_SIDES = "; for all lower and all upper bounds, use Bounds(lower, upper)"


@dataclass(frozen=True)
class Sides:
    """`lb` and `ub` have one shape, which is () if the form does not say how many variables.

    `binding` labels are the variables' names. Others only help to put the bounds in order.
    """

    lb: Floats
    ub: Floats
    labels: Names | None = None
    binding: bool = False


def read_sides(bounds: Any) -> Sides:
    if isinstance(bounds, Sides):
        return bounds
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        sides = (
            _from_frame(bounds) if is_frame(bounds) else _from_sides(bounds.lb, bounds.ub, False)
        )
        return Sides(np.atleast_1d(sides.lb), np.atleast_1d(sides.ub), sides.labels)
    if is_frame(bounds):
        return _from_frame(bounds)
    if isinstance(bounds, Mapping):
        return _from_mapping(bounds)
    if is_series(bounds) and all(_count(item) == 2 for item in bounds):
        return replace(_from_pairs(list(bounds)), labels=names_on(bounds.index))
    return _from_sequence(bounds)


def _from_sequence(bounds: Any) -> Sides:
    if isinstance(bounds, np.ndarray) and bounds.dtype != object:
        bounds = as_floats(bounds, "bounds")
        if bounds.shape[1:] == (2,) and len(bounds) != 2:
            return Sides(bounds[:, 0], bounds[:, 1])
    if isinstance(bounds, set | frozenset) and len(bounds) > 1:
        raise ValueError("bounds is a set, which has no order; use a list")
    try:
        items = list(bounds)
    except TypeError:
        raise ValueError(_FORMS) from None
    if isinstance(bounds, str | bytes):
        raise ValueError(_FORMS)
    return _from_two(bounds, items) if len(items) == 2 else _from_pairs(items)


def _from_two(bounds: Any, items: list[Any]) -> Sides:
    """Two pairs or two sides. By custom pairs are tuples in a list, and sides lists in a tuple."""
    if any(isinstance(item, Mapping) for item in items):
        by_variable = any(isinstance(item, Mapping) and _side_keys(item) for item in items)
        return _from_pairs(items) if by_variable else _from_sides(*items)
    tuples = [isinstance(item, tuple) for item in items]
    like_pairs = not isinstance(bounds, tuple) and any(tuples)
    like_sides = isinstance(bounds, tuple) and not any(tuples)
    items = [tuple(item) if isinstance(item, Iterator) else item for item in items]
    counts = {_count(item) for item in items}
    if counts == {2}:
        pairs = _from_pairs(items)
        _question_pairs(pairs, [_pair(item) for item in items], like_pairs, like_sides)
        return pairs
    if 2 in counts and not like_sides:  # such as [(0, 1), None]
        raise ValueError(_FORMS + _FOR_SIDES)
    sides = _from_sides(*items)
    if like_pairs and (sides.lb == sides.ub).any():  # such as [(0, 1, step), (0, 2, step)]
        raise ValueError(_FORMS + _FOR_SIDES)
    return sides


def _question_pairs(pairs: Sides, items: list[Any], like_pairs: bool, like_sides: bool) -> None:
    """Speak up if two pairs make good sides, and there is a sign that sides were meant."""
    other = _from_sides(*items)
    if not (other.lb < other.ub).all():
        return
    read, meant = (list(zip(s.lb.tolist(), s.ub.tolist(), strict=True)) for s in (pairs, other))
    message = (
        f"bounds is read as SciPy reads it, a (lower, upper) pair for each variable: {read}. "
        f"If you mean all lower and then all upper bounds, write {meant}"
    )
    fixed = pairs.lb == pairs.ub
    empty = (pairs.lb > pairs.ub) | (fixed & np.isinf(pairs.lb))
    if empty.any():
        i = empty.argmax()
        raise ValueError(f"bounds[{i}] = {read[i]} is crossed or leaves no finite value. {message}")
    if like_sides or fixed.all() or (fixed.any() and not like_pairs):
        warn_caller(f"{message}. A scipy.optimize.Bounds says either without this warning")


def _from_pairs(items: list[Any]) -> Sides:
    pairs = [_pair(item) for item in items]
    lb = as_floats([low for low, _ in pairs], "bounds", none=-np.inf)
    ub = as_floats([high for _, high in pairs], "bounds", none=np.inf)
    if not lb.size == ub.size == len(pairs):
        raise ValueError(_FORMS)
    return Sides(lb.ravel(), ub.ravel())


def _pair(item: Any) -> tuple[Any, Any]:
    if type(item) is tuple and len(item) == 2:
        return item
    if isinstance(item, Mapping):
        item = [item[key] for key in _side_keys(item) or ()]
    try:
        low, high = as_array(item).ravel() if isinstance(item, np.ndarray | str) else item
    except (TypeError, ValueError):
        raise ValueError(_FORMS) from None
    return low, high


def _from_sides(lower: Any, upper: Any, binding: bool = True) -> Sides:
    (lower, labels), (upper, upper_labels) = split_names(lower), split_names(upper)
    lb, ub = _side(lower, "lower", -np.inf), _side(upper, "upper", np.inf)
    # One number stands for every variable, unless it has a name.
    sizes = {s.size for s, named in ((lb, labels), (ub, upper_labels)) if named or s.size != 1}
    if len(sizes) > 1:
        raise ValueError(f"bounds has {lb.size} lower bounds but {ub.size} upper ones")
    reordered = labels != upper_labels
    if labels and upper_labels and reordered and (binding or find_names(labels, upper_labels)):
        ub = ub[match_names(labels, upper_labels, "the upper side of bounds")]
    labels = labels or upper_labels
    lb, ub = np.broadcast_arrays(lb, ub)
    return Sides(lb, ub, labels, binding and labels is not None)


def _side(values: Any, word: str, open_end: float) -> Floats:
    side = as_floats(values, f"the {word} side of bounds", none=open_end)
    if side.squeeze().ndim > 1:
        raise ValueError(_FORMS)
    return side.ravel() if side.ndim else side


def _from_mapping(bounds: Mapping[Any, Any]) -> Sides:
    if keys := _side_keys(bounds):
        sides = [bounds[key] for key in keys]
        like_pairs = all(isinstance(side, tuple) and len(side) == 2 for side in sides)
        if like_pairs == (len(bounds) == 2):
            raise ValueError(
                f"the keys {keys} of bounds could name variables or the two sides; use "
                "Bounds(lower, upper) or a list of pairs, with a Problem's variable_names"
            )
        if not like_pairs:
            return _from_sides(*sides)
    pairs, labels = split_names(bounds)
    return replace(_from_pairs(pairs), labels=labels, binding=labels is not None)


def _from_frame(frame: Any) -> Sides:
    """A row for each variable, unless the labels or the shape say a column."""
    if not _side_keys(frame.columns) and _side_keys(frame.index):
        frame = frame.T
    named = [key for key in frame.columns if str(key).strip().lower() in _NAME_COLUMNS]
    if len(named) == 1 and names_on(frame.index) is None:
        frame = frame.set_index(named[0])
    keys = ("lb", "ub") if {"lb", "ub"} <= set(frame.columns) else _side_keys(frame.columns)
    if keys is None:
        if frame.shape == (2, 2) and not (names_on(frame.index) or names_on(frame.columns)):
            return _from_sequence(frame.to_numpy())
        if 2 not in frame.shape or (frame.shape == (2, 2) and names_on(frame.columns)):
            raise ValueError(
                "cannot tell where the data frame holds the bounds; give it a row for each "
                "variable and the columns 'lower' and 'upper'"
            )
        frame = frame if frame.shape[1] == 2 else frame.T
        keys = tuple(frame.columns)
    return _from_sides(frame[keys[0]], frame[keys[1]])


def _side_keys(keys: Iterable[Any]) -> tuple[Any, Any] | None:
    """The key that means lower and the one that means upper, if there is one of each."""
    words = [(key, str(key).lower().replace("bound", "").strip(" _")) for key in keys]
    lower, upper = ([key for key, word in words if word in side] for side in (_LOWER, _UPPER))
    return (lower[0], upper[0]) if len(lower) == len(upper) == 1 else None


def _count(item: Any) -> int:
    if isinstance(item, np.ndarray):
        return item.size
    scalar = isinstance(item, str) or not isinstance(item, Sized) or getattr(item, "ndim", 1) == 0
    return 1 if scalar else len(item)
