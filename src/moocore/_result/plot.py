"""Pictures of fronts: a scatter for up to three objectives, parallel coordinates beyond."""

from collections.abc import Callable, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from .._arrays import Floats
from .._arrays.conversion import as_floats

_MARKERS = "osD^vP"
_AS_WRITTEN = {"parse_math": False}  # a dollar sign in a name is a currency


def plot_fronts(
    F: Floats,
    others: Sequence[Any],
    objectives: Sequence[str],
    maximize: Sequence[bool],
    labels: Any,
    ax: Any,
) -> Any:
    m = F.shape[1]
    if m == 0:
        raise ValueError("there is nothing to plot: no point gave finite values")
    fronts = [F, *(_read_front(other, m) for other in others)]
    if labels is not None and (isinstance(labels, str) or len(labels) != len(fronts)):
        raise ValueError(f"labels must be a list of {len(fronts)} names, one for each front")
    if ax is None:
        ax = _new_axes(_matplotlib("pyplot").figure, m)
    names = [
        f"{name} (max)" if most else name for name, most in zip(objectives, maximize, strict=True)
    ]
    if m == 2 or (m == 3 and ax.name == "3d"):
        handles = _scatter(ax, fronts, names)
    else:
        handles = _parallel_coordinates(ax, fronts, names)
    if labels is not None:
        above = {"loc": "lower right", "bbox_to_anchor": (1, 1), "ncols": 4, "frameon": False}
        legend = ax.legend(handles, list(map(str, labels)), **({} if m == 2 else above))
        for text in legend.get_texts():
            text.set(**_AS_WRITTEN)
    return ax


def check_picture_format(path: Path) -> None:
    formats = _matplotlib("backend_bases").FigureCanvasBase.get_supported_filetypes()
    if path.suffix[1:].lower() not in formats:
        raise ValueError(f"cannot draw to {path}; end the name with .png, .svg or .pdf")


def save_picture(plot: Callable[..., Any], F: Floats, path: Path, title: str) -> None:
    """Have a result `plot` its F without pyplot, which would look for a display."""
    count, m = F.shape
    ax = plot(ax=_new_axes(_matplotlib("figure").Figure, m))
    ax.set_title(f"{title}: {count} point{'s' * (count != 1)}", **_AS_WRITTEN)
    ax.figure.savefig(path, dpi=150)


def _matplotlib(module: str) -> Any:
    try:
        return import_module(f"matplotlib.{module}")
    except ImportError:
        raise ImportError("plots need matplotlib: install it, or moocore's plot extra") from None


def _new_axes(make_figure: Any, m: int) -> Any:
    size = (6.4, 5.6) if m == 3 else (max(6.4, 0.9 * m), 4.8)
    figure = make_figure(figsize=size, layout="constrained")
    return figure.add_subplot(projection="3d" if m == 3 else None)


def _read_front(other: Any, m: int) -> Floats:
    F = as_floats(other, "a front to overlay")
    if F.ndim != 2 or F.shape[1] != m:
        raise ValueError(
            f"a front to overlay must be a Result or an (N, {m}) array, but has shape {F.shape}"
        )
    return F[np.isfinite(F).all(axis=1)]


def _scatter(ax: Any, fronts: list[Floats], names: list[str]) -> list[Any]:
    handles = []
    for k, F in enumerate(fronts):
        size = float(np.clip(2000 / max(len(F), 1), 2, 18))
        marker = _MARKERS[k % len(_MARKERS)]
        handles.append(ax.scatter(*F.T, s=size, marker=marker, linewidths=0, zorder=3 - k / 10))
    for axis, name in zip("xyz", names, strict=False):
        getattr(ax, f"set_{axis}label")(name, **_AS_WRITTEN)
    if len(names) == 3:
        ax.view_init(elev=25, azim=40)  # face on to a front that crosses the diagonal
        ax.set_box_aspect(None, zoom=0.88)  # or the layout cuts off the labels
        ax.locator_params(nbins=5)
    else:
        ax.grid(alpha=0.3)
    return handles


def _parallel_coordinates(ax: Any, fronts: list[Floats], names: list[str]) -> list[Any]:
    """One line per point, across one axis per objective, each axis with its own range."""
    everything = np.concatenate(fronts)
    if len(everything) == 0:
        everything = np.zeros((1, len(names)))
    low, high = everything.min(axis=0), everything.max(axis=0)
    places = np.arange(len(names))
    handles = []
    for k, F in enumerate(fronts):
        heights = np.divide(F - low, high - low, out=np.full(F.shape, 0.5), where=high > low)
        lines = _matplotlib("collections").LineCollection(
            np.stack(np.broadcast_arrays(places, heights), axis=-1),
            linewidths=1,
            alpha=float(np.clip(60 / max(len(F), 1), 0.1, 0.9)),
        )
        if len(fronts) == 1 and len(F) > 1:
            lines.set_array(heights[:, 0])  # colour lets the eye follow a line
        else:
            lines.set_color(f"C{k}")
        ax.add_collection(lines)
        handles.append(_matplotlib("lines").Line2D([], [], color=f"C{k}"))
        if len(names) == 1:
            ax.scatter(np.zeros(len(F)), heights[:, 0], color=f"C{k}", zorder=3)
    ax.vlines(places, 0, 1, color="0.2", linewidth=0.8)
    for place in places:
        ax.text(place, -0.015, f"{low[place]:.3g}", ha="center", va="top", size="small")
        ax.text(place, 1.015, f"{high[place]:.3g}", ha="center", va="bottom", size="small")
    ax.set_xticks(places, names, **_AS_WRITTEN)
    ax.set(xlim=(-0.3, len(names) - 0.7), ylim=(-0.06, 1.06), yticks=[])
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    return handles
