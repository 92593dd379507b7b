"""What every picture marks alike, and its key: points that did not converge, and the pick."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..._arrays import Floats, Indices
from .canvas import library, setting
from .text import AS_WRITTEN, font_size, width_of, wrapped

_UNCONVERGED, _WARNING = "not converged", "crimson"
_FEW = 0.25  # of the points
_MOST_COLUMNS = 5
_HANDLE = 4.0  # what a legend adds to the width of an entry, in font sizes

Entry = tuple[Any, str]


@dataclass(frozen=True)
class Front:
    """Objective vectors, with the rows to mark."""

    F: Floats
    unconverged: Indices = field(default_factory=lambda: np.empty(0, np.intp))
    picked: int | None = None
    maximize: Sequence[bool] = ()


def dot_area(count: int) -> float:
    return float(np.clip(2000 / max(count, 1), 2, 18))


def mark_unconverged(ax: Any, points: Floats, among: int, **style: Any) -> list[Entry]:
    """Crosses. Where they are many they lie under the dots, whose colours then still show."""
    if len(points) == 0:
        return []
    size, zorder = 3 + dot_area(among) ** 0.5, 1.9 if len(points) > _FEW * among else 10
    style = {
        "marker": "x",
        "markersize": size,
        "markeredgewidth": size / 6,
        "zorder": zorder,
    } | style
    (line,) = ax.plot(*points.T, linestyle="none", color=_WARNING, label=_UNCONVERGED, **style)
    return [(line, _UNCONVERGED)]


def mark_pick(ax: Any, points: Floats, front: Front, **style: Any) -> list[Entry]:
    """Stars. They would hide a cross, so they take its colour."""
    label, colour = f"picked: row {front.picked}", setting("text.color")
    if front.picked in front.unconverged.tolist():
        label, colour = f"{label} ({_UNCONVERGED})", _WARNING
    star = {"marker": "*", "markersize": 14, "markerfacecolor": "white", "markeredgewidth": 1.2}
    style = star | {"color": colour, "linestyle": "none", "zorder": 20} | style
    (line,) = ax.plot(*points.T, label=label, **style)
    return [(line, label)]


def add_key(owner: Any, entries: Sequence[Entry], width: float, **place: Any) -> Any:
    """A legend of as many columns as fit the width, unless `place` says how many."""
    size = 0.9 * font_size("legend.fontsize")
    handles = [handle for handle, _ in entries]
    labels = [wrapped(label, width - _HANDLE * size, size) for _, label in entries]
    widths = np.array([width_of(label, size) + _HANDLE * size for label in labels])
    style = {
        "ncols": _columns(widths, width),
        "fontsize": size,
        "handlelength": 1.6,
        "handletextpad": 0.5,
        "columnspacing": 1.2,
        "handler_map": {tuple: library("legend_handler").HandlerTuple(ndivide=None, pad=0)},
    }
    legend = owner.legend(handles, ["-"] * len(labels), **style | place)
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set(text=label, **AS_WRITTEN)  # only now, or a leading underscore would hide it
    return legend


def _columns(widths: Floats, room: float) -> int:
    for count in range(min(len(widths), _MOST_COLUMNS), 1, -1):
        if sum(column.max() for column in np.array_split(widths, count)) <= room:
            return count
    return 1


def key_entries(
    ax: Any, handles: Sequence[Any], labels: Sequence[str] | None, marks: Sequence[Entry]
) -> list[Entry]:
    """What the legend should list. Marks alone do not replace a legend that the axes have."""
    if labels is None:
        return list(marks) if ax.get_legend() is None else []
    return [*zip(handles, labels, strict=True), *marks]
