"""How our time and memory grow with the size of a banded model, given its Hessians."""

import json
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from ..speed._timing import _peak_megabytes
from ._catalogue import FAMILIES
from ._race import run_ours

BANDED = "car", "crane", "dispatch"
GROWTH_SIZES, MEMORY_SIZE = (1000, 10_000), 30_000


class SizedRun(NamedTuple):
    """`megabytes` is the peak resident memory of the whole process, with the model's building."""

    n_var: int
    seconds: float
    status: str
    megabytes: float


def run_apart(family, n, max_time):
    """Solve in a fresh process."""
    command = [sys.executable, "-m", __name__, json.dumps([family, n, max_time])]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], stdout=subprocess.PIPE)
    if done.returncode:  # as when it is killed for want of memory
        return SizedRun(n, float("nan"), f"exit code {done.returncode}", float("nan"))
    return SizedRun(*json.loads(done.stdout))


def _run_here(family, n, max_time):
    model = FAMILIES[family](n)
    seconds, result = run_ours(model, True, max_time)
    return SizedRun(model.n_var, seconds, result.status, _peak_megabytes())


if __name__ == "__main__":
    print(json.dumps(_run_here(*json.loads(sys.argv[1]))))
