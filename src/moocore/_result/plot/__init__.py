"""Pictures of fronts, and of the variables along them. Drawing imports matplotlib."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..._arrays import Floats
from ..._arrays.conversion import as_floats
from ..wording import counted
from .canvas import library, new_axes, room
from .marks import Front
from .parallel import parallel_coordinates
from .scatter import scatter
from .text import AS_WRITTEN, font_size, wrapped


def plot_fronts(fronts: Sequence[Front], names: Sequence[str], labels: Any, ax: Any) -> Any:
    """A scatter for two objectives, or for three in 3-D; otherwise parallel coordinates."""
    m = len(names)
    if labels is not None:
        if isinstance(labels, str) or len(labels) != len(fronts):
            raise ValueError(f"labels must be a list of {len(fronts)} names, one for each front")
        labels = list(map(str, labels))
    if ax is None:
        ax = new_axes(library("pyplot").figure, m)
    if ax.name == "3d" and m not in (2, 3):
        raise ValueError(f"ax is 3-D, but the front has {counted(m, 'objective')}; give flat axes")
    draw = scatter if m == 2 or (m == 3 and ax.name == "3d") else parallel_coordinates
    draw(ax, fronts, names, labels)
    return ax


def read_overlay(other: Any, m: int) -> Front:
    front = other if isinstance(other, Front) else Front(as_floats(other, "a front to overlay"))
    F = front.F
    if F.ndim != 2 or F.shape[1] != m:
        raise ValueError(
            f"a front to overlay must be a Result or an (N, {m}) array, but has shape {F.shape}"
        )
    return front if front is other else Front(F[np.isfinite(F).all(axis=1)])


def check_picture_format(path: Path) -> None:
    formats = library("backend_bases").FigureCanvasBase.get_supported_filetypes()
    if path.suffix[1:].lower() not in formats:
        raise ValueError(f"cannot draw to {path}; end the name with .png, .svg or .pdf")


def save_picture(plot: Callable[..., Any], F: Floats, path: Path, title: str) -> None:
    """Have a result `plot` its F without pyplot, which would look for a display."""
    ax = plot(ax=new_axes(library("figure").Figure, F.shape[1]))
    ax.set_title(wrapped(title, 0.8 * room(ax)[0], font_size("axes.titlesize"), 2), **AS_WRITTEN)
    ax.figure.savefig(path, dpi=150)
