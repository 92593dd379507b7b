"""Fitting names into the room that there is. Lengths and font sizes are in points."""

import re
from collections.abc import Iterator
from typing import Any

from ..wording import shortened
from .canvas import library, setting

AS_WRITTEN: dict[str, Any] = {"parse_math": False}  # a dollar sign in a name is a currency
LINE = 1.25  # the height of a line, in font sizes
_LONGEST = 240  # characters; no label has room for more
_WORD = re.compile(r"[^ _]*[ _]+|[^ _]+")


def font_size(name: str) -> float:
    """The size that one of matplotlib's settings asks for."""
    return float(library("font_manager").FontProperties(size=setting(name)).get_size_in_points())


def width_of(text: str, size: float) -> float:
    font = library("font_manager").FontProperties(size=size)
    measure = library("textpath").text_to_path.get_text_width_height_descent
    return max(float(measure(line, font, ismath=False)[0]) for line in text.split("\n"))


def height_of(text: str, size: float) -> float:
    return LINE * size * (text.count("\n") + 1)


def widest_tick(axis: Any, size: float) -> float:
    ticks = axis.get_major_formatter().format_ticks(axis.get_majorticklocs())
    return max((width_of(tick, size) for tick in ticks), default=0.0)


def broken(text: str, width: float, size: float) -> list[str]:
    """Lines that end at spaces or underscores. A single word may exceed the width."""
    lines = []
    for paragraph in shortened(text, _LONGEST).split("\n"):
        lines.append("")
        for word in _WORD.findall(paragraph):
            if lines[-1] and width_of((lines[-1] + word).rstrip(), size) > width:
                lines.append("")
            lines[-1] += word
    return [line.rstrip() for line in lines]


def wrapped(text: str, width: float, size: float, most_lines: int = 3) -> str:
    """The text within the width and number of lines. What cannot fit goes from the last line."""
    if "\n" not in text and len(text) <= _LONGEST and width_of(text, size) <= width:
        return text
    lines = [part for line in broken(text, width, size) for part in _cut(line, width, size)]
    if len(lines) > most_lines:
        lines, rest = lines[: most_lines - 1], " ".join(shortened(text, _LONGEST).split())
        for line in lines:
            rest = rest.removeprefix(" ".join(line.split())).lstrip()
        lines.append(_squeezed(rest, width, size))
    return "\n".join(lines)


def _cut(line: str, width: float, size: float) -> Iterator[str]:
    step = max(1, int(len(line) * min(1, 0.9 * width / max(width_of(line, size), 1))))
    if width_of(line, size) <= width:
        yield line
    else:
        yield from (line[start : start + step] for start in range(0, len(line), step))


def _squeezed(line: str, width: float, size: float) -> str:
    guess = int(len(line) * width / max(width_of(line, size), 1)) + 2
    shorter = (shortened(line, length) for length in range(min(guess, len(line)), 0, -1))
    return next((text for text in shorter if width_of(text, size) <= width), "…")
