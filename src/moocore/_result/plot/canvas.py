"""matplotlib itself, new figures, and the scale that their colours and heights share."""

from importlib import import_module
from typing import Any

import numpy as np

from ..._arrays import Floats

POINTS_PER_INCH = 72
_INCHES_PER_OBJECTIVE, _WIDEST = 1.25, 20.0


def library(module: str) -> Any:
    try:
        return import_module(f"matplotlib.{module}".rstrip("."))
    except ImportError:
        raise ImportError("plots need matplotlib: install it, or moocore's plot extra") from None


def setting(name: str) -> Any:
    return library("").rcParams[name]


def new_axes(make_figure: Any, m: int) -> Any:
    width = float(np.clip(_INCHES_PER_OBJECTIVE * m, 6.4, _WIDEST))
    figure = make_figure(figsize=(8.2, 6.4) if m == 3 else (width, 4.8), layout="constrained")
    if m == 3:
        figure.get_layout_engine().set(rect=(0.07, 0.03, 0.93, 0.97))  # it overlooks 3-D labels
    if m in (2, 3):
        return figure.add_subplot(projection="3d" if m == 3 else None)
    # Text is fitted before the layout runs, so start from about the size that it will give.
    margins = {"left": 0.4 / width, "right": 1 - 0.1 / width, "bottom": 0.02, "top": 0.92}
    return figure.add_subplot(figure.add_gridspec(**margins)[0])


def room(ax: Any) -> tuple[float, float]:
    """The width and height of the axes, in points, and at least an inch."""
    width, height = np.maximum(ax.bbox.size * POINTS_PER_INCH / ax.figure.dpi, POINTS_PER_INCH)
    return width, height


def write_ticks_in_full(axis: Any) -> None:
    from .ticks import InFull

    if type(axis.get_major_formatter()) is library("ticker").ScalarFormatter:  # not the user's own
        axis.set_major_formatter(InFull())


def fractions(values: Floats, low: Floats, high: Floats) -> Floats:
    """Where the values lie between `low` and `high`; halfway if those are equal."""
    span = high / 2 - low / 2  # halved, so that it cannot overflow
    return np.divide(values / 2 - low / 2, span, out=np.full(values.shape, 0.5), where=span != 0)
