"""A result as a table: `names` head the columns of `blocks`, which stand side by side."""

import csv
import os
from typing import Any

import numpy as np

from .storage import FilePath


def write_csv(names: list[str], blocks: list[np.ndarray], path: FilePath) -> None:
    header = [_as_text(name) for name in names]
    # Spreadsheets take a file for UTF-8 only if it is marked.
    encoding = "ascii" if "".join(header).isascii() else "utf-8-sig"
    cells = [(b.astype(int) if b.dtype == bool else b).astype(object) for b in blocks]
    with open(os.fspath(path), "w", newline="", encoding=encoding) as file:
        writer = csv.writer(file)
        writer.writerow(header)
        writer.writerows(np.hstack(cells).tolist())


def to_dataframe(names: list[str], blocks: list[np.ndarray]) -> Any:
    try:
        import pandas as pd
    except ImportError:
        raise ImportError("to_dataframe needs pandas: install it, or use to_csv") from None
    frame = pd.concat([pd.DataFrame(block, copy=True) for block in blocks], axis=1)
    return frame.set_axis(names, axis=1)


def _as_text(name: str) -> str:
    """An apostrophe keeps a spreadsheet from running the name as a formula."""
    return f"'{name}" if name.lstrip().startswith(("=", "+", "-", "@")) else name
