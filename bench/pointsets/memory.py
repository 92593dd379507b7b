"""Print the megabytes that ranking a million points adds to a fresh process. Linux only."""

import re
import sys
from pathlib import Path

import moocore

from ._inputs import make_points


def megabytes(field: str) -> float:
    kilobytes = re.search(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[1]
    return int(kilobytes) * 1024 / 1e6


if __name__ == "__main__":
    F = make_points(sys.argv[1], 1_000_000, 3)
    Path("/proc/self/clear_refs").write_text("5")  # forget the peak reached in making the input
    before = megabytes("VmRSS")
    moocore.pareto_rank(F)
    print(megabytes("VmHWM") - before)
