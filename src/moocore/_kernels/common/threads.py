"""How many threads a kernel may use."""

import os

from .openmp import max_threads

_forked = False


def thread_count() -> int:
    """Follow OMP_NUM_THREADS, except after a fork, where OpenMP's pool would hang."""
    return 1 if _forked else max_threads()


def _note_fork() -> None:
    global _forked
    _forked = True


if hasattr(os, "register_at_fork"):  # asking for the process's id each time is a system call
    os.register_at_fork(after_in_child=_note_fork)
