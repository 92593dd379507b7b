"""What importing moocore adds to importing NumPy."""

import os
import subprocess
import sys
import tempfile

import numpy as np

from ._markdown import Figure, milliseconds, table

TARGET_SECONDS = 0.05
PROGRAM = """
from time import perf_counter
start = perf_counter()
import numpy
middle = perf_counter()
import moocore
print(middle - start, perf_counter() - middle)
"""


def report(arguments):
    repeats = 1 if arguments.smoke else 15
    with tempfile.TemporaryDirectory() as cache:
        # An installed package has bytecode, so the first run writes it and is not counted.
        environment = os.environ | {"PYTHONPYCACHEPREFIX": cache, "PYTHONDONTWRITEBYTECODE": ""}
        runs = [
            subprocess.check_output([sys.executable, "-c", PROGRAM], env=environment).split()
            for _ in range(1 + repeats)
        ]
    numpy, ours = np.median(np.array(runs[1:], dtype=float), axis=0)
    added = Figure(milliseconds(ours), ours < TARGET_SECONDS)
    paragraphs = [
        "## Import",
        f"Medians of {repeats} fresh processes with bytecode cached. The target is under "
        f"{1e3 * TARGET_SECONDS:.0f} ms.",
        table(
            ["NumPy, ms", "Added by moocore, ms", "Ratio to NumPy"],
            [[milliseconds(numpy), added, f"{ours / numpy:.2f}"]],
        ),
    ]
    return paragraphs, added.met
