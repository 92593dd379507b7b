"""Parallel coordinates: a line for each point, across an axis for each objective.

Heights run from 0, the best value, to 1, the worst. Names, values and the legend are kept inside
the axes' box, so they stay in the figure whether or not it has a layout engine.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._arrays import Floats
from ..wording import written
from .canvas import POINTS_PER_INCH, fractions, library, room, setting
from .marks import Entry, Front, add_key, key_entries, mark_pick, mark_unconverged
from .text import AS_WRITTEN, LINE, broken, font_size, height_of, width_of, wrapped

_FILL = 0.88  # of the distance between two axes, that their text may take
_NAMES_SHARE = 0.4  # of the height that the values and the legend leave
_SHRINKING = (1.0, 0.9, 0.8, 0.7)
_GAP = 7.0  # points between the end of an axis and its value, which clears a star
_BAR_WIDTH, _BAR_STEPS = 7.0, 64


@dataclass(frozen=True)
class _Row:
    """Texts side by side, one for each axis."""

    texts: Sequence[str]
    size: float
    rotation: int = 0

    @property
    def height(self) -> float:
        extent = width_of if self.rotation else height_of
        return max(extent(text, self.size) for text in self.texts)


def parallel_coordinates(
    ax: Any, fronts: Sequence[Front], names: Sequence[str], labels: Sequence[str] | None
) -> None:
    best, worst = _ends(fronts)
    paths = [_paths(fractions(front.F, best, worst)) for front in fronts]
    graded = len(fronts) == 1 and len(names) > 1 and best[0] != worst[0] and len(paths[0]) > 1
    handles = [_lines(ax, path, k, graded) for k, path in enumerate(paths)]
    ax.vlines(range(len(names)), 0, 1, color=setting("axes.edgecolor"), linewidth=0.8)
    if graded:
        _colour_first_axis(ax)
    entries = key_entries(ax, handles, labels, _marks(ax, fronts, paths))
    if graded and (entries or ax.get_legend() is None):
        entries.append(_colour_entry())
    ends = [written(np.array(pair), 3) for pair in zip(best, worst, strict=True)]
    _dress(ax, names, ends if any(map(len, paths)) else [["", ""]] * len(names), entries)


def _ends(fronts: Sequence[Front]) -> tuple[Floats, Floats]:
    F, maximize = np.concatenate([front.F for front in fronts]), fronts[0].maximize
    if len(F) == 0:
        F = np.zeros((1, F.shape[1]))
    low, high = F.min(axis=0), F.max(axis=0)
    return np.where(maximize, high, low), np.where(maximize, low, high)


def _paths(heights: Floats) -> Floats:
    return np.stack(np.broadcast_arrays(np.arange(heights.shape[1]), heights), axis=-1)


def _lines(ax: Any, paths: Floats, k: int, graded: bool) -> Any:
    alpha = float(np.clip(50 / max(len(paths), 1), 0.1, 0.9))
    lines = library("collections").LineCollection(paths, linewidths=1, alpha=alpha, zorder=1.5)
    if graded:
        lines.set_array(paths[:, 0, 1])  # colour lets the eye follow a line
    else:
        lines.set_color(f"C{k}")
    ax.add_collection(lines)
    if paths.shape[1] == 1:
        ax.scatter(*paths[:, 0].T, color=f"C{k}", zorder=3)
    return library("lines").Line2D([], [], color=f"C{k}")


def _colour_first_axis(ax: Any) -> None:
    """Make the axis whose values give the colours into their key."""
    edges = np.linspace(0, 1, _BAR_STEPS + 1)
    points = np.stack([np.zeros_like(edges), edges], axis=-1)
    steps = np.stack([points[:-1], points[1:]], axis=1)
    bar = library("collections").LineCollection(
        steps, linewidths=_BAR_WIDTH, capstyle="butt", antialiaseds=False, zorder=2.5, gid="key"
    )
    bar.set_array(np.linspace(0, 1, _BAR_STEPS))
    ax.add_collection(bar)


def _colour_entry() -> Entry:
    colours = library("").colormaps.get_cmap(None)(np.linspace(0, 1, 5))
    swatches = tuple(library("patches").Patch(color=colour, linewidth=0) for colour in colours)
    return swatches, "colour: first axis"


def _marks(ax: Any, fronts: Sequence[Front], paths: Sequence[Floats]) -> list[Entry]:
    doubtful = [path[front.unconverged] for front, path in zip(fronts, paths, strict=True)]
    marks = mark_unconverged(ax, np.concatenate(doubtful).reshape(-1, 2), len(paths[0]), zorder=4)
    if (row := fronts[0].picked) is not None:
        marks += mark_pick(ax, paths[0][row], fronts[0], linestyle="-", linewidth=2, markersize=12)
    return marks


def _dress(ax: Any, names: Sequence[str], ends: list[list[str]], entries: list[Entry]) -> None:
    m, (width, height) = len(names), room(ax)
    slot, size = _FILL * width / m, font_size("xtick.labelsize")
    values = _fitted([text for pair in ends for text in pair], slot, height, 0.85 * size)
    for k, text in enumerate(values.texts):
        place, top = divmod(k, 2)
        ax.annotate(
            text, (place, top), (0, _GAP if top else -_GAP), textcoords="offset points",
            ha="center", va="bottom" if top else "top", size=values.size, rotation=values.rotation,
        )  # fmt: skip
    margin = values.height + _GAP + 2
    above = margin + _key_height(ax, entries, width)
    titles = _fitted(names, slot, max(_NAMES_SHARE * (height - above - margin), size), size)
    below = margin + titles.height + 2
    unit = max(height - below - above, height / 10)  # the length of an axis
    if "bottom" in ax.spines:  # polar axes have none
        ax.spines["bottom"].set_position(("data", 0))  # resets the ticks, so it comes first
    ax.set_xticks(range(m), titles.texts, size=titles.size, rotation=titles.rotation, **AS_WRITTEN)
    ax.set(xlim=(-0.5, m - 0.5), ylim=(-below / unit, 1 + above / unit), yticks=[])
    ax.tick_params(axis="x", length=0, pad=margin)
    ax.spines[:].set_visible(False)
    ax.grid(False)
    ax.set_ylabel("← better", y=(below + unit / 2) / (below + unit + above))


def _key_height(ax: Any, entries: list[Entry], width: float) -> float:
    if not entries:
        return 0.0
    legend = add_key(ax, entries, width, loc="upper center", borderaxespad=0, frameon=False)
    return float(legend.get_window_extent().height * POINTS_PER_INCH / ax.figure.dpi)


def _fitted(texts: Sequence[str], width: float, height: float, size: float) -> _Row:
    """Whole words on level lines, in smaller type if need be; failing that, turned upright."""
    for smaller in (size * factor for factor in _SHRINKING):
        row = _Row(["\n".join(broken(text, width, smaller)) for text in texts], smaller)
        if row.height <= height and all(width_of(text, smaller) <= width for text in row.texts):
            return row
    smaller = min(smaller, width / LINE)
    lines = max(1, int(width / (LINE * smaller)))
    return _Row([wrapped(text, height, smaller, lines) for text in texts], smaller, rotation=90)
