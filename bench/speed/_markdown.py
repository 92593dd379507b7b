"""What every section's report is made of."""

import os
import platform
import re
from pathlib import Path

import numpy as np

from ..pointsets._report import table

__all__ = ["hardware", "marked", "milliseconds", "table"]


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
