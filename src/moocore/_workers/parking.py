"""Starting processes takes longer than many solves, so the last pool waits here for the next."""

import atexit
import multiprocessing
import os

from .processes import Processes

_parked: list[Processes] = []


def park(pool: Processes) -> bool:
    """Not in a child of multiprocessing, which waits for its own children before any `atexit`."""
    if _parked or multiprocessing.parent_process() is not None:
        return False
    pool.sources.note_own_modules()
    _parked.append(pool)
    return True


def unpark(count: int) -> Processes | None:
    """The parked pool, if it would do just what a new one would."""
    pool = _take()
    if pool is None:
        return None
    fit = False
    try:
        fit = pool.size == count and pool.is_current() and pool.responds()
    finally:
        if not fit:
            pool.close()
    return pool if fit else None


def _take() -> Processes | None:
    try:
        pool = _parked.pop()
    except IndexError:
        return None
    return pool if pool.owner == os.getpid() else None  # or it came through a fork


@atexit.register
def _close_parked() -> None:
    while pool := _take():
        pool.close()
