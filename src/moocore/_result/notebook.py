"""A result as a small HTML table, whatever its size."""

from collections.abc import Sequence
from html import escape

import numpy as np

from .._arrays import Floats, Indices, Mask
from .wording import counted, shortened, spaced, written

_ROWS = 9
_COLUMNS = 8  # of objectives, and as many of variables
_NAME_LENGTH, _LINE_LENGTH = 60, 600


def as_html(
    summary: Sequence[str],
    objectives: tuple[Sequence[str], Floats],
    variables: tuple[Sequence[str], Floats],
    converged: Mask,
    knee: int | None,
) -> str:
    """The summary, then some evenly spaced rows and the knee."""
    lines = "<br>".join(_text(line, _LINE_LENGTH) for line in summary)
    if knee is None:
        return f"<div><p>{lines}</p></div>"
    count = len(converged)
    rows = np.union1d(spaced(count, _ROWS), [knee])
    groups = {
        "objective": _columns(*objectives, rows),
        "variable": _columns(*variables, rows),
    }
    columns = [
        ["row", *(f"{row} (knee)" if row == knee else str(row) for row in rows)],
        *groups["objective"],
        *groups["variable"],
        ["converged", *("yes" if converged[row] else "no" for row in rows)],
    ]
    header, *body = zip(*columns, strict=True)
    spans = "".join(
        f'<th colspan="{len(group)}" style="text-align: center">{noun}s</th>'
        for noun, group in groups.items()
    )
    sizes = [
        _share(len(rows), count, "row"),
        _share(len(groups["objective"]), len(objectives[0]), "objective"),
        _share(len(groups["variable"]), len(variables[0]), "variable"),
    ]
    return (
        f"<div><p>{lines}</p><table><thead><tr><th></th>{spans}<th></th></tr>{_row(header, 'th')}"
        f"</thead><tbody>{''.join(_row(cells, 'td') for cells in body)}</tbody></table>"
        f"<p>{', '.join(sizes)}</p></div>"
    )


def _columns(names: Sequence[str], values: Floats, rows: Indices) -> list[list[str]]:
    return [[name, *written(values[rows, k])] for k, name in enumerate(names[:_COLUMNS])]


def _share(shown: int, count: int, noun: str) -> str:
    return f"{shown} of " * (shown < count) + counted(count, noun)


def _row(cells: Sequence[str], tag: str) -> str:
    return f"<tr>{''.join(f'<{tag}>{_text(cell, _NAME_LENGTH)}</{tag}>' for cell in cells)}</tr>"


def _text(text: str, length: int) -> str:
    # MathJax would read what lies between two dollar signs as a formula, but not across tags.
    return escape(shortened(text, length)).replace("$", "<span>$</span>")
