"""Two objectives in the plane, or three in space."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._arrays import Floats
from .canvas import room, write_ticks_in_full
from .marks import Front, add_key, dot_area, key_entries, mark_pick, mark_unconverged
from .text import AS_WRITTEN, font_size, height_of, widest_tick, wrapped

_MARKERS = "osD^vP"
_EDGE = 0.5  # the length of an axis in 3-D, as a share of the axes' side
_TICKS = 14.0  # points
_ZOOMS = (0.72, 0.88)


def scatter(
    ax: Any, fronts: Sequence[Front], names: Sequence[str], labels: Sequence[str] | None
) -> None:
    first, in_space = fronts[0], len(names) == 3
    # Where there are several fronts, colour has to tell them apart.
    by_height = in_space and len(fronts) == 1 and not ax.has_data() and _rises(first.F)
    handles = [_dots(ax, front.F, k, by_height) for k, front in enumerate(fronts)]
    doubtful = np.concatenate([front.F[front.unconverged] for front in fronts])
    marks = mark_unconverged(ax, doubtful, len(first.F))
    if first.picked is not None:
        marks += mark_pick(ax, first.F[[first.picked]], first)
    if by_height:
        place = {"shrink": 0.7, "fraction": 0.12, "pad": 0.08}
        add_colour_bar(ax.figure, handles[0], ax, names[2], 0.7 * room(ax)[1], **place)
    if in_space:
        _dress_space(ax, names, first.maximize)
    else:
        _dress_plane(ax, names)
    if entries := key_entries(ax, handles, labels, marks):
        above = {"loc": "upper center", "borderaxespad": 0, "frameon": False}
        width = room(ax)[0] * (1 if in_space else 0.6)
        add_key(ax, entries, width, **(above if in_space else {"ncols": 1}))


def add_colour_bar(figure: Any, colours: Any, ax: Any, name: str, length: float, **to: Any) -> Any:
    bar = figure.colorbar(colours, ax=ax, aspect=25, **to)
    bar.set_label(wrapped(name, length, font_size("axes.labelsize")), **AS_WRITTEN)
    write_ticks_in_full(bar.ax.yaxis)
    return bar


def _rises(F: Floats) -> bool:
    return len(F) > 1 and bool(F[:, 2].max() > F[:, 2].min())


def _dots(ax: Any, F: Floats, k: int, by_height: bool) -> Any:
    style = {"c": F[:, 2], "depthshade": False} if by_height else {}
    marker = _MARKERS[k % len(_MARKERS)]
    return ax.scatter(
        *F.T, s=dot_area(len(F)), marker=marker, linewidths=0, zorder=3 - k / 10, **style
    )


def _dress_plane(ax: Any, names: Sequence[str]) -> None:
    size, (width, height) = font_size("axes.labelsize"), room(ax)
    ax.set_xlabel(wrapped(names[0], 0.75 * width, size), **AS_WRITTEN)
    ax.set_ylabel(wrapped(names[1], height, size), **AS_WRITTEN)
    ax.grid(alpha=0.3)


def _dress_space(ax: Any, names: Sequence[str], maximize: Sequence[bool]) -> None:
    ax.view_init(elev=25, azim=40)  # face on to a front that crosses the diagonal
    ax.locator_params(nbins=4)
    side, margins = min(room(ax)), []
    for letter, name, most in zip("xyz", names, maximize, strict=True):
        if most and not getattr(ax, f"{letter}axis_inverted")():
            getattr(ax, f"invert_{letter}axis")()  # so that the far corner is the best
        margins.append(_label_edge(getattr(ax, f"{letter}axis"), name, _EDGE * side))
    # Layout engines overlook these labels, so the box shrinks to leave them room.
    ax.set_box_aspect(None, zoom=float(np.clip(1 - 2 * (max(margins) + _TICKS) / side, *_ZOOMS)))


def _label_edge(axis: Any, name: str, length: float) -> float:
    """Return the room that the text takes. In 3-D it is centred on its place, whatever its size."""
    size = font_size("axes.labelsize")
    write_ticks_in_full(axis)
    half = widest_tick(axis, size) / 2
    label = wrapped(name, length, size)
    axis.set_tick_params(pad=0.75 * half)
    axis.set_label_text(label, **AS_WRITTEN)
    axis.labelpad = 1.4 * half + height_of(label, size) / 2
    return 1.4 * half + height_of(label, size)
