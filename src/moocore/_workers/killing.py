"""Killing processes, with the programs that they have started, on POSIX."""

import os
import signal
from collections import defaultdict
from contextlib import suppress
from glob import glob


def kill_tree(roots: list[int]) -> None:
    """Descendants are found in /proc. Where there is none, they are left to finish."""
    children, doomed = _children(), list(roots)
    for pid in doomed:  # which grows, by each process once
        doomed += children.pop(pid, [])
        with suppress(ProcessLookupError, PermissionError):
            os.kill(pid, signal.SIGKILL)


def _children() -> dict[int, list[int]]:
    children = defaultdict(list)
    for path in glob("/proc/[0-9]*/stat"):
        with suppress(OSError, IndexError), open(path, "rb") as file:
            # The name between the number and the state may hold any character.
            parent = file.read().rpartition(b")")[2].split()[1]
            children[int(parent)].append(int(path.split("/")[2]))
    return children
