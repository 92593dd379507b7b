"""A result as a table: `names` head the columns of `blocks`, which stand side by side."""

import csv
import os
import re
from typing import Any

import numpy as np

from .storage import FilePath

_SIGN = r"[-+=@\uff0b\uff0d\uff1d\uff20]"  # with the full-width forms
# A spreadsheet that splits at something else than commas ignores our quotes, since they do not
# open its cells. So a formula could start after any other separator in a name.
_FIRST_FORMULA = re.compile(rf"\s*{_SIGN}")
_LATER_FORMULA = re.compile(rf'(?<=[;|\t\r\n])(?=[\s"]*{_SIGN})|(?<= )(?="*=\S)')
_NEEDS_QUOTES = re.compile(r'[,;|"\t\r\n]')


def write_csv(names: list[str], blocks: list[np.ndarray], path: FilePath) -> None:
    header = ",".join(_quoted(_as_text(name)) for name in names)
    # Spreadsheets take a file for UTF-8 only if it is marked.
    encoding = "ascii" if header.isascii() else "utf-8-sig"
    cells = [(b.astype(int) if b.dtype == bool else b).astype(object) for b in blocks]
    # Written in place, so the file keeps its permissions and links, and may be a pipe.
    with open(os.fspath(path), "w", newline="", encoding=encoding) as file:
        file.write(header + csv.excel.lineterminator)
        csv.writer(file).writerows(np.hstack(cells).tolist())


def to_dataframe(names: list[str], blocks: list[np.ndarray]) -> Any:
    try:
        import pandas as pd
    except ImportError:
        raise ImportError("to_dataframe needs pandas: install it, or use to_csv") from None
    frame = pd.concat([pd.DataFrame(block, copy=True) for block in blocks], axis=1)
    return frame.set_axis(names, axis=1)


def _as_text(name: str) -> str:
    """An apostrophe keeps a spreadsheet from running the name, or a part of it, as a formula."""
    return "'" * bool(_FIRST_FORMULA.match(name)) + _LATER_FORMULA.sub("'", name)


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"' if _NEEDS_QUOTES.search(name) else name
