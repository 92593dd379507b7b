"""What workers gain: python -m bench.workers [--only NAME]

Each figure is the time of the default method on one worker, over its time on several, for the
same seeded run. The first parallel solve includes starting the workers, and a second finds them
running. "processes" needs two idle cores.
"""

import argparse
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial

import numpy as np

import moocore


@dataclass(frozen=True)
class Figure:
    description: str
    evaluations: int
    serial_seconds: float
    first_seconds: float
    second_seconds: float
    target: float

    def __str__(self):
        return (
            f"{self.description}: {self.evaluations} evaluations, {self.serial_seconds:.1f} s on "
            f"one worker; {self.serial_seconds / self.first_seconds:.2f} times faster at first, "
            f"then {self.serial_seconds / self.second_seconds:.2f} (target {self.target:g})"
        )


def compute_for(seconds):
    end = time.thread_time() + seconds
    while time.thread_time() < end:
        pass


def two_valleys(x, delay):
    delay()
    curvatures = np.linspace(1, 4, len(x))
    return [curvatures @ x**2, curvatures[::-1] @ (x - 1) ** 2]


def _compare(description, delay, n, workers, target, **arguments):
    results, seconds = [], []
    for each in (1, workers, workers):
        began = time.perf_counter()
        results.append(
            moocore.minimize(
                two_valleys, args=(delay,), bounds=[(-2, 2)] * n, seed=0, workers=each, **arguments
            )
        )
        seconds.append(time.perf_counter() - began)
    if not all(np.array_equal(results[0].X, result.X) for result in results):
        raise AssertionError("the result depends on the workers")
    return Figure(description, results[0].nfev, *seconds, target)


def processes():
    description = "10 ms of computing, 5 variables, 2 processes"
    return _compare(description, partial(compute_for, 0.01), 5, 2, 1.8)


def threads():
    with ThreadPoolExecutor(32) as executor:
        description = "10 ms of sleep, 20 variables, 32 threads"
        return _compare(description, partial(time.sleep, 0.01), 20, executor, 16)


CASES = {"processes": processes, "threads": threads}


def measure(names=CASES):
    """A `Figure` for each case, by name."""
    return {name: CASES[name]() for name in names}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=CASES)
    only = parser.parse_args().only
    for figure in measure([only] if only else CASES).values():
        print(figure)
