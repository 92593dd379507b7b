"""Points from several sets, such as the fronts of several runs, with a label for each row."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._kernels.common.threads import thread_count
from .._kernels.pointsets.groups import nondominated_within, number_sets
from .._kernels.pointsets.points import NaNRow
from .dominance import NEVER_MARKED
from .inputs import Senses, as_matrix, minimised
from .missing import known_rows

_LARGEST_EXACT = 2**53  # of the integers that a float can tell apart


class Sets(NamedTuple):
    of_row: np.ndarray  # numbered from 0
    size: int

    def among(self, rows: np.ndarray) -> "Sets":
        """The same sets, some of which may now be empty."""
        return Sets(self.of_row[rows], self.size)

    def spans(self) -> tuple[np.ndarray, list[slice]]:
        """The rows, set by set and otherwise in order, and where each set lies among them."""
        ends = np.cumsum(np.bincount(self.of_row, minlength=self.size)).tolist()
        return np.argsort(self.of_row, kind="stable"), list(map(slice, [0, *ends], ends))


def read_sets(sets: ArrayLike, n_rows: int, name: str = "sets") -> Sets:
    """Labels may be numbers, text or anything else hashable, in any order."""
    labels = np.asarray(sets)
    if labels.shape not in ((n_rows,), (n_rows, 1)):
        raise ValueError(
            f"{name} has shape {labels.shape}; give one label for each of {n_rows} rows"
        )
    kind = labels.dtype.kind
    if kind not in "biuf" or (kind in "iu" and np.abs(labels).max(initial=0) > _LARGEST_EXACT):
        labels = _numbered(labels.ravel().tolist(), name)
    try:
        return Sets(*number_sets(labels.astype(float, order="C").reshape(n_rows, 1)))
    except NaNRow:
        raise ValueError(
            f"{name} has NaN for the set of row {np.isnan(labels).argmax()}; give each row a label"
        ) from None


def split_labels(data: ArrayLike, name: str) -> tuple[np.ndarray, Sets]:
    """The objectives and the sets of a table whose last column holds the labels."""
    table = as_matrix(data, name, width=3)
    if table.shape[1] < 2:
        raise ValueError(f"{name} needs a column for each objective, and a last one for the set")
    return np.ascontiguousarray(table[:, :-1]), read_sets(table[:, -1], len(table), name)


def is_nondominated_within_sets(
    points: ArrayLike,
    sets: ArrayLike,
    *,
    keep_weakly: bool = False,
    maximize: Senses = False,
    maximise: Senses | None = None,
) -> np.ndarray:
    """`is_nondominated`, comparing each point only with those that have its label in `sets`."""
    F = minimised(points, maximize, maximise)
    return _nondominated_within(F, read_sets(sets, len(F)), keep_weakly)


def filter_dominated_within_sets(
    data: ArrayLike,
    *,
    keep_weakly: bool = False,
    maximize: Senses = False,
    maximise: Senses | None = None,
) -> np.ndarray:
    """The rows that no other of their set dominates, in order. The last column names the set."""
    table = as_matrix(data, "data", width=3)
    F, sets = split_labels(table, "data")
    return table.compress(
        _nondominated_within(minimised(F, maximize, maximise), sets, keep_weakly), 0
    )


def apply_within_sets(
    x: ArrayLike, sets: ArrayLike, func: Callable[..., Any], **kwargs: Any
) -> np.ndarray:
    """Call `func(rows, **kwargs)` on the rows of `x` in each set, and join what it returns.

    If it returns something for each row, the result is in the order of `x`. If it returns one
    number or one row, the result has one for each set, in the order in which the sets first appear.
    """
    table = np.asarray(x)
    if not table.ndim:
        raise ValueError("x must have one row for each point")
    order, spans = read_sets(sets, len(table)).spans()
    spans.sort(key=lambda span: order[span.start])
    grouped, parts = table.take(order, 0), []
    for span in spans:
        part, size = np.atleast_1d(func(grouped[span], **kwargs)), span.stop - span.start
        if len(part) not in (1, size):
            raise ValueError(
                f"func returned {len(part)} values for the set of row {order[span.start]}, which "
                f"has {size} rows; return one for each row, or one number, or [row]"
            )
        parts.append(part)
    if not parts:
        return np.empty(0)
    joined = np.concatenate(parts)
    if len(joined) < len(table):
        return joined
    places = np.empty(len(table), np.intp)
    places[np.concatenate([order[span] for span in spans])] = np.arange(len(table))
    return joined.take(places, 0)


def _numbered(labels: list[Any], name: str) -> np.ndarray:
    numbers: dict[Any, int] = {}
    try:
        return np.array(
            [
                numbers.setdefault(label, len(numbers)) if label == label else np.nan
                for label in labels
            ]
        )
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must hold labels such as numbers or text ({error})") from None


def _nondominated_within(F: np.ndarray, sets: Sets, keep_weakly: bool) -> np.ndarray:
    try:
        return nondominated_within(F, *sets, keep_weakly, thread_count())
    except NaNRow:
        mask = known_rows(F, NEVER_MARKED)
    mask[mask] = nondominated_within(F[mask], *sets.among(mask), keep_weakly, thread_count())
    return mask
