"""Reading one array that the user's code returned."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._arrays import Floats, Mask
from .._arrays.conversion import as_array, holds, is_masked
from .._arrays.labels import is_frame, is_series, names_on

ABSENT = np.empty(0)

_MARGINS = {
    "G": "b - a in place of a >= b, and a - b in place of a <= b",
    "H": "a - b in place of a == b",
}
_MARGIN = "a - b in place of a >= b or a == b, and b - a in place of a <= b"


class OutputError(ValueError):
    """The user's code returned something that cannot be read."""


@dataclass(frozen=True, slots=True)
class Output:
    """What one returned array stands for. `Call` explains the fields."""

    label: str
    key: str
    takes_bools: Mask | bool
    names: tuple[Sequence[str] | None, ...]

    def read(self, value: Any, imaginary: bool, batch: bool = False) -> Floats:
        """A copy, so that the user may reuse the buffer."""
        try:
            # A batch is not squeezed, or a list of columns could pass for a list of rows.
            array = as_array(value, squeeze=not batch)
        except (TypeError, ValueError) as error:
            raise OutputError(
                f"{self.label} must be a rectangular array of numbers: {error}"
            ) from None
        if array is not value and type(value) is not list:
            self._check_order(value)
        if array.dtype.kind not in "fiu":
            array = self._as_numbers(array, value, imaginary, batch)
        if imaginary and array.size:
            finite = np.isfinite(array.real)
            if array.dtype.kind != "c" and finite.any():
                raise OutputError(
                    f"{self.label} is real at a complex point, so 'cs' cannot be used"
                )
            array = np.where(finite, array.imag, np.nan)
        return array.astype(np.float64, order="C")

    def read_batch(self, value: Any, X: np.ndarray) -> Floats:
        if value is ABSENT:
            return np.empty((len(X), 0))
        array = self.read(value, X.dtype.kind == "c", batch=True)
        if array.shape == (0,):
            return np.empty((len(X), 0))
        if array.shape[:1] != (len(X),):
            raise OutputError(
                f"{self.label} has shape {array.shape} for {len(X)} points; with vectorized=True "
                f"it needs one row per point, shape ({len(X)}, ...), as np.column_stack gives"
            )
        return array

    def _as_numbers(
        self, array: np.ndarray, value: Any, imaginary: bool, batch: bool
    ) -> np.ndarray:
        kind = array.dtype.kind
        if kind == "c" and imaginary:
            return array
        remedy = "take the real part or abs()" if kind == "c" else "convert each with float()"
        if hasattr(value, "matvec"):
            remedy = "return an array or a scipy.sparse matrix in place of an operator"
        elif kind == "O" and holds(array, type(None)).any():
            remedy = "look for a missing return, and return NaN where there is no answer"
        elif kind in "bO":
            self._check_comparisons(array, batch)
            try:
                return array.astype(np.complex128 if imaginary and kind == "O" else np.float64)
            except (TypeError, ValueError) as error:
                remedy = str(error)
        raise OutputError(f"{self.label} must hold real numbers, not {value!r:.80}; {remedy}")

    def _check_comparisons(self, array: np.ndarray, batch: bool) -> None:
        """As 1 and 0, True and False both pass `>= 0`, and only False passes `<= 0` or `== 0`."""
        if self.key == "F" or self.key.startswith("d") or array.size == 0:
            return
        bools = holds(array, bool) if array.dtype.kind == "O" else np.ones(array.shape, bool)
        found = (bools.any(axis=0) if batch and bools.ndim else bools).ravel()
        taken = np.ravel(self.takes_bools)
        # Limits of the wrong length are refused later, with their own message.
        if taken.size in (1, found.size) and (found & ~taken).any():
            raise OutputError(
                f"{self.label} holds True or False, but a constraint needs the margin by which "
                f"it is met: return {_MARGINS.get(self.key, _MARGIN)}. "
                "If the numbers 1 and 0 are meant, convert them to float"
            )

    def _check_order(self, value: Any) -> None:
        """Values go by position, so labels that say otherwise are a mistake on one side."""
        for axis in value.axes if is_series(value) or is_frame(value) else ():
            labels = names_on(axis) or ()
            for names in filter(None, self.names):
                if labels != tuple(names) and sorted(labels) == sorted(names):
                    raise OutputError(
                        f"{self.label} is labelled {list(labels)}, but the problem's order is "
                        f"{list(names)}; return it in that order"
                    )


def check_jacobian_shape(
    label: str, shape: tuple[int, ...], expected: tuple[int, int], vectorized: bool
) -> None:
    """A lone row or column may be flat."""
    flat = len(shape) < 2 and 1 in expected and math.prod(shape) == math.prod(expected)
    if shape != expected and not flat:
        batch = "N, " if vectorized else ""
        raise OutputError(
            f"the Jacobian of {label} has shape ({batch}{', '.join(map(str, shape))}); expected "
            f"({batch}{expected[0]}, {expected[1]}), one row per value and one column per variable"
        )


def is_bare_failure(result: Any) -> bool:
    """A lone NaN, inf or masked value marks a failed point, whatever shape is usual."""
    if isinstance(result, np.ndarray):
        return result.ndim == 0 and (is_masked(result) or is_bare_failure(result.item()))
    return isinstance(result, (float, np.floating)) and not math.isfinite(result)
