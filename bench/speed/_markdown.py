"""What every section's report is made of."""

import os
import platform
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..pointsets._report import table

__all__ = ["Figure", "all_met", "hardware", "marked", "milliseconds", "table"]


class Figure(NamedTuple):
    """A cell of a table that has a target. A miss sets the exit status, unlike a loss."""

    text: str
    met: bool

    def __str__(self) -> str:
        return marked(self.text, self.met)


def all_met(lines: list[list]) -> bool:
    return all(cell.met for line in lines for cell in line if isinstance(cell, Figure))


def hardware():
    cpuinfo = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.+)", cpuinfo.read_text()) if cpuinfo.exists() else None
    load = f", load {os.getloadavg()[0]:.1f} at the start" if hasattr(os, "getloadavg") else ""
    return (
        f"Hardware: {model[1] if model else platform.machine()}, {os.cpu_count()} cores{load}; "
        f"{platform.system()}, Python {platform.python_version()}, NumPy {np.__version__}."
    )


def marked(text, good, word="miss"):
    return text if good else f"**{text} ({word})**"


def milliseconds(seconds):
    return f"{1e3 * seconds:,.1f}"
