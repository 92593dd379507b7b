"""How the variables change along a front: a panel for each, or a heat map if they are many."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._arrays import Floats, Indices, Mask
from ..wording import counted, shortened, spaced, written
from .canvas import POINTS_PER_INCH, fractions, library, write_ticks_in_full
from .marks import Entry, Front, add_key, dot_area, mark_pick, mark_unconverged
from .scatter import add_colour_bar
from .text import AS_WRITTEN, font_size, widest_tick, wrapped

_MOST_PANELS = 12
_PANEL = (3.1, 2.1)  # inches
_MAP_WIDTH, _NAMED_ROWS, _ROW_HEIGHT = 9.0, 40, 0.17
_MOST_CELLS_HIGH = 900  # so that each has a pixel at 100 dots an inch
_CONSTANT = 1e-4  # a range below this share of the values is taken for the solver's error
_ROUNDING = 1e-12
_LISTED = 4
_BAR = {"fraction": 0.04, "pad": 0.02}


@dataclass(frozen=True)
class Variables:
    """Columns of X. Those that the user `named` are all drawn, however little they vary."""

    X: Floats
    names: Sequence[str]
    named: bool

    def __getitem__(self, columns: Indices) -> "Variables":
        return Variables(self.X[:, columns], [self.names[k] for k in columns], self.named)

    @property
    def constant(self) -> Mask:
        low, high = self.X.min(axis=0) / 2, self.X.max(axis=0) / 2
        return high - low <= (_ROUNDING if self.named else _CONSTANT) * np.maximum(-low, high)


def plot_variables(variables: Variables, front: Front, names: Sequence[str], along: int) -> Any:
    shown, left_out = _split(variables)
    draw = _panels if len(shown.names) <= _MOST_PANELS else _heat_map
    figure, marks = draw(shown, front, names, along)
    width = 0.95 * POINTS_PER_INCH * figure.get_figwidth()
    if left_out.names:
        size = 0.9 * font_size("font.size")
        figure.suptitle(wrapped(_list_constants(left_out), width, size), size=size, **AS_WRITTEN)
    if marks:
        add_key(figure, marks, width, loc="outside lower center", frameon=False)
    return figure


def _split(variables: Variables) -> tuple[Variables, Variables]:
    """Those to draw, and constants that would crowd them."""
    columns, constant = np.arange(len(variables.names)), variables.constant
    if variables.named or len(columns) <= _MOST_PANELS:
        omit = np.zeros_like(constant)
    else:
        omit = columns >= _MOST_PANELS if constant.all() else constant
    return variables[columns[~omit]], variables[columns[omit]]


def _list_constants(constants: Variables) -> str:
    count = len(constants.names)
    pairs = zip(constants.names[:_LISTED], constants.X[0], strict=False)
    items = [f"{shortened(name, 40)} = {value + 0.0:.4g}" for name, value in pairs]
    listed = ", ".join(items + ["…"] * (count > _LISTED))
    return f"{counted(count, 'constant variable')} not drawn: {listed}"


def _panels(
    variables: Variables, front: Front, names: Sequence[str], along: int
) -> tuple[Any, list[Entry]]:
    count = len(variables.names)
    columns = min(count, 2 if count <= 4 else 3)
    rows = -(-count // columns)
    inches = max(6.4, _PANEL[0] * columns + 1), max(3.8, _PANEL[1] * rows + 1)
    figure = library("pyplot").figure(figsize=inches, layout="constrained")
    # With more than two objectives, one does not say where on the front a point lies.
    second = (along + 1) % len(names) if len(names) > 2 and len(front.F) > 1 else None
    colours = None if second is None else front.F[:, second]
    size, width = font_size("axes.labelsize"), POINTS_PER_INCH * (inches[0] - 1) / columns - 50
    for k, name in enumerate(variables.names):
        ax = figure.add_subplot(rows, columns, k + 1)
        points = np.column_stack([front.F[:, along], variables.X[:, k]])
        dots = ax.scatter(*points.T, c=colours, s=dot_area(len(points)), linewidths=0, zorder=3)
        marks = _marks(ax, points, front)
        ax.set_title(wrapped(name, width, size, 2), size=size, **AS_WRITTEN)
        _dress_panel(ax, points[:, 1], variables.constant[k])
        _space_ticks(ax.xaxis, width)
        if k + columns >= count:
            ax.set_xlabel(wrapped(names[along], width, size), **AS_WRITTEN)
    if second is not None:
        length = 0.6 * POINTS_PER_INCH * inches[1]
        add_colour_bar(figure, dots, figure.axes, names[second], length, **_BAR)
    return figure, marks


def _dress_panel(ax: Any, values: Floats, constant: bool) -> None:
    ax.grid(alpha=0.3)
    ax.locator_params(nbins=5)
    ax.tick_params(labelsize="small")
    if constant:
        margin = abs(values[0]) / 10 or 1.0
        ax.set_ylim(values[0] - margin, values[0] + margin)
        ax.set_yticks(values[:1], written(values[:1]))
    else:
        write_ticks_in_full(ax.yaxis)


def _space_ticks(axis: Any, length: float) -> None:
    write_ticks_in_full(axis)
    for bins in (5, 4, 3, 2):
        axis.get_major_locator().set_params(nbins=bins)
        step = np.diff(axis.get_majorticklocs())[0] / np.ptp(axis.get_view_interval())
        if widest_tick(axis, font_size("font.size")) <= step * length:
            break


def _heat_map(
    variables: Variables, front: Front, names: Sequence[str], along: int
) -> tuple[Any, list[Entry]]:
    count, order = len(variables.names), np.argsort(front.F[:, along], kind="stable")
    height = max(_ROW_HEIGHT * min(count, _NAMED_ROWS), min(count, _MOST_CELLS_HIGH) / 100) + 2
    figure = library("pyplot").figure(figsize=(_MAP_WIDTH, height), layout="constrained")
    ax, X = figure.add_subplot(), variables.X[order]
    cells = fractions(X, X.min(axis=0), X.max(axis=0)).T
    image = ax.imshow(cells, aspect="auto", interpolation="nearest", vmin=0, vmax=1)
    bar = add_colour_bar(figure, image, ax, "each variable, in its own range", np.inf, **_BAR)
    bar.set_ticks([0, 1], labels=["least", "greatest"])
    _name_rows(ax, variables)
    places = spaced(len(order), 5)
    ax.set_xticks(places, written(front.F[order[places], along]))
    label = f"points in order of {names[along]}"
    width = 0.45 * POINTS_PER_INCH * _MAP_WIDTH
    ax.set_xlabel(wrapped(label, width, font_size("axes.labelsize")), **AS_WRITTEN)
    above = library("transforms").offset_copy(ax.get_xaxis_transform(), figure, y=8, units="points")
    points = np.column_stack([np.argsort(order), np.ones(len(order))])
    return figure, _marks(ax, points, front, transform=above, clip_on=False, scaley=False)


def _name_rows(ax: Any, variables: Variables) -> None:
    count, size = len(variables.names), 0.8 * font_size("font.size")
    rows, labels = np.arange(0, count, -(-count // _NAMED_ROWS)), []
    for values, name in zip(variables.X.T[rows], variables[rows].names, strict=True):
        low, high = written(np.array([values.min(), values.max()]))
        name = wrapped(name, 0.28 * POINTS_PER_INCH * _MAP_WIDTH, size, 1)
        labels.append(f"{name}: {low} to {high}")
    ax.set_yticks(rows, labels, size=size, **AS_WRITTEN)


def _marks(ax: Any, points: Floats, front: Front, **style: Any) -> list[Entry]:
    marks = mark_unconverged(ax, points[front.unconverged], len(points), **style)
    if front.picked is not None:
        marks += mark_pick(ax, points[[front.picked]], front, **style)
    return marks
