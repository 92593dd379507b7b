"""Turning the user's numbers into arrays, without losing masks or bools."""

from collections.abc import Iterator, Sequence, ValuesView
from typing import Any

import numpy as np

from . import Floats, Mask
from .sparse import checked

_NUMBERS = frozenset({float, int, complex, np.float64, np.float32, np.int64, np.complex128})


def as_floats(value: Any, name: str, *, none: float = np.nan) -> Floats:
    """A fresh C-ordered float64 copy of an argument, or an error that names it."""
    try:
        array = as_array(value)
        if array.dtype.kind == "c":
            raise TypeError("it is complex")
        if array.dtype.kind == "O":
            array = np.where(holds(array, type(None)), none, array)
        return array.astype(np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be a rectangular array of real numbers: {error}") from None


def as_array(value: Any, *, squeeze: bool = True) -> np.ndarray:
    """As `np.asarray`, which would uncover masked data and turn bools beside floats into floats.

    Here masked entries become NaN, and such bools stay bools in an array of objects. With
    `squeeze`, a list's items may differ in axes of length one, as in `[np.array([1.0]), 2.0]`.
    """
    if type(value) is np.ndarray and value.dtype.kind != "O":
        return value
    if isinstance(value, (list, tuple)):
        if _is_plain(value):
            try:
                return np.asarray(value)
            except ValueError:
                pass  # ragged
        return _stack([as_array(item) for item in value], squeeze)
    if isinstance(value, (set, frozenset)):
        raise TypeError("a set has no order; use a list")
    if isinstance(value, (Iterator, ValuesView)):
        return as_array(list(value), squeeze=squeeze)
    array = np.asarray(checked(value).toarray() if hasattr(value, "toarray") else value)
    if is_masked(value):
        kept = array if array.dtype.kind in "fiuc" else array.astype(object)
        array = np.where(np.ma.getmaskarray(value), np.nan, kept)
    if array.dtype.kind == "O" and array.size and (array.ndim or isinstance(value, np.ndarray)):
        return as_array(array.tolist(), squeeze=squeeze).astype(object)
    return np.array(np.nan) if type(value).__name__ == "NAType" else array  # pandas' own mask


def is_masked(value: Any) -> bool:
    # Only a subclass can be, and asking np.ma about anything else would import it for nothing.
    return (
        type(value) is not np.ndarray and isinstance(value, np.ndarray) and np.ma.is_masked(value)
    )


def holds(objects: np.ndarray, kind: type) -> Mask:
    """Which entries of an array of objects have this type."""
    found = [isinstance(item, kind) for item in objects.flat]
    return np.array(found, dtype=bool).reshape(objects.shape)


def _is_plain(items: Sequence[Any]) -> bool:
    """Whether NumPy's own conversion would lose nothing."""
    for item in items:
        kind = type(item)
        if kind is np.ndarray:
            if item.dtype.kind in "bO":
                return False
        elif kind is list or kind is tuple:
            if not (_NUMBERS.issuperset(map(type, item)) or _is_plain(item)):
                return False
        elif kind not in _NUMBERS:
            return False
    return True


def _stack(items: list[np.ndarray], squeeze: bool) -> np.ndarray:
    shapes = list(dict.fromkeys(item.shape for item in items))
    if len(shapes) > 1:
        items = [item.squeeze() for item in items]
        if not squeeze or len({item.shape for item in items}) > 1:
            raise ValueError(
                f"it mixes items of shapes {shapes[0]} and {shapes[1]}; join them into one array"
            )
    kinds = {item.dtype.kind for item in items}
    if "O" in kinds or ("b" in kinds and len(kinds) > 1):
        return np.stack([item.astype(object) for item in items])
    return np.array(items)
