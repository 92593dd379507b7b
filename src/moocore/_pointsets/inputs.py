"""Turn what users pass into what the kernels take: float64 rows, every objective minimised."""

from collections.abc import Sequence
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._kernels.pointsets.points import all_finite, has_nan, is_ready, reject_nan

Senses: TypeAlias = bool | Sequence[bool] | np.ndarray
Seed: TypeAlias = "int | np.random.Generator | None"  # quoted, as NumPy loads `random` lazily

FLOAT = np.dtype(float)


def as_floats(values: Any, name: str) -> np.ndarray:
    """An aligned C-contiguous float64 array, which may be the caller's own: never write to it."""
    if is_ready(values, 1) or is_ready(values, 2):
        return values
    if type(values) is float:
        return np.array(values)
    try:
        array = np.asarray(values)
        if array.dtype.kind not in "biufO":
            raise TypeError(f"it holds {array.dtype.name}")
        floats = array.astype(FLOAT, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(
            f"{name} must hold only real numbers, in rows of equal length ({error})"
        ) from None
    if isinstance(values, np.ndarray) and hasattr(values, "mask"):  # masked means missing
        floats[values.mask] = np.nan
    return floats


def as_matrix(points: Any, name: str = "points", width: int = 1) -> np.ndarray:
    """One point a row; an empty list has `width` columns. The kernels look for NaN."""
    if is_ready(points, 2):
        return points
    F = as_floats(points, name)
    if F.ndim == 2 and F.shape[1]:
        return F
    if F.shape in ((0,), (0, 0)):
        return np.empty((0, width))
    remedy = "; write [point] for one point, or reshape(-1, 1) for one objective"
    raise ValueError(
        f"{name} must have one row for each point and at least one column, "
        f"but has shape {F.shape}{remedy if F.ndim == 1 else ''}"
    )


def require_width(F: np.ndarray, name: str, *widths: int) -> None:
    if F.shape[1] not in widths:
        raise ValueError(
            f"{name} has {F.shape[1]} columns, but this measure takes "
            f"{' or '.join(map(str, widths))} objectives; leave out any other column"
        )


def as_vector(values: Any, name: str, m: int) -> np.ndarray:
    """A value for each of m objectives, from one number, a list, a row or a column."""
    vector = as_floats(values, name)
    if vector.shape == (m,):
        return vector
    if vector.size != 1 and vector.shape not in ((1, m), (m, 1)):
        raise ValueError(
            f"{name} has shape {vector.shape}; give one number"
            + f", or {m}, one a column" * (m > 1)
        )
    return vector.repeat(m // vector.size)


def as_point(values: Any, name: str, m: int, signs: np.ndarray | None = None) -> np.ndarray:
    """A place among m objectives, turned by their `signs`."""
    point = as_vector(values, name, m)
    if has_nan(point[None]):
        raise ValueError(f"{name} has NaN or None; give a number for each objective")
    return point if signs is None else point * signs


def as_count(value: Any, name: str) -> int:
    whole = isinstance(value, int | Integral) or (isinstance(value, float) and value % 1 == 0)
    if not whole or value < 1:
        raise ValueError(f"{name} must be a positive whole number, not {value!r}")
    return int(value)


def signs_of(maximize: Senses, maximise: Senses | None, m: int) -> np.ndarray | None:
    """-1 for each maximised objective and 1 for the others, or None if there is none to turn."""
    if maximise is not None:
        if maximize is not False:
            raise TypeError("maximize and maximise are two spellings of one argument; give one")
        maximize = maximise
    if maximize is False:
        return None
    flags = np.asarray(maximize)
    if flags.dtype.kind not in "biuf" or not ((flags == 0) | (flags == 1)).all():
        raise ValueError(f"maximize must be True, False or a list of them, not {maximize!r}")
    if flags.shape not in ((), (1,), (m,)):
        raise ValueError(f"maximize has shape {flags.shape}; give one bool, or {m}, one a column")
    return np.where(flags, -1.0, np.ones(m))


def minimised(points: ArrayLike, maximize: Senses, maximise: Senses | None) -> np.ndarray:
    F = as_matrix(points)
    if maximize is False and maximise is None:
        return F
    signs = signs_of(maximize, maximise, F.shape[1]) if len(F) else None
    return F if signs is None else F * signs


def with_reference_point(
    points: ArrayLike, ref: ArrayLike | None, maximize: Senses, maximise: Senses | None
) -> tuple[np.ndarray, np.ndarray]:
    if ref is None:
        raise ValueError("ref is None; give a reference point that is worse than the points")
    corner = as_floats(ref, "ref")
    F = as_matrix(points, "points", corner.size or 1)
    m = F.shape[1]
    if corner.shape != (m,):
        corner = as_vector(corner, "ref", m)
    signs = signs_of(maximize, maximise, m) if len(F) else None
    return (F, corner) if signs is None else (F * signs, corner * signs)


def with_reference_set(points: ArrayLike, ref: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    R = as_floats(ref, "ref")
    if R.size == 0:
        raise ValueError("ref is empty; give at least one reference point")
    R = as_matrix(R[None] if R.ndim == 1 else R, "ref")
    F = as_matrix(points, "points", R.shape[1])
    if F.shape[1] != R.shape[1]:
        raise ValueError(
            f"ref has {R.shape[1]} columns but points has {F.shape[1]}; "
            "both need one for each objective"
        )
    return F, R


def require_finite(F: np.ndarray, name: str) -> None:
    if not all_finite(F):
        reject_nan(F, name)
        row = np.isinf(F).any(axis=1).argmax()
        raise ValueError(f"{name} is infinite in row {row}; this measure needs finite values")
