"""How many threads a kernel may use."""

import os

from .openmp import max_threads

_IMPORTING_PROCESS = os.getpid()


def thread_count() -> int:
    """Follow OMP_NUM_THREADS, except after a fork, where OpenMP's pool would hang."""
    return max_threads() if os.getpid() == _IMPORTING_PROCESS else 1
