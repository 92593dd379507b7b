"""Refusing a run that cannot fit, before the system has to kill it."""

import math
import os
import sys
from contextlib import suppress

_JACOBIAN_COPIES = 2
_ALWAYS_FITS = 1 << 27
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def check_fits(points: int, variables: int, copies: int, values: int) -> None:
    """`copies` of the points are held at once. `values` counts objectives and constraints."""
    per_point = 8 * (copies * variables + _JACOBIAN_COPIES * values * (variables + 1))
    needed = points * per_point
    if needed > _ALWAYS_FITS and needed > (limit := memory_limit()):
        raise MemoryError(
            f"{points:,} points of {variables:,} variables need about {needed / 1e9:,.1f} GB, "
            f"and the limit here is {limit / 1e9:,.1f} GB, or {int(limit // per_point):,} such "
            "points; lower n_points or the rows of x0, or use fewer variables or constraints"
        )


def memory_limit() -> float:
    """Bytes: the least of the machine's memory and the limits on this process."""
    if sys.platform == "win32":
        return _windows_memory()
    import resource

    address_space = resource.getrlimit(resource.RLIMIT_AS)[0]
    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    limits += [address_space] if address_space > 0 else []
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError), open(path) as file:
            limits.append(int(file.read()))
    return min(limits)


def _windows_memory() -> float:
    import ctypes

    kilobytes = ctypes.c_ulonglong()
    if sys.platform == "win32":
        ctypes.windll.kernel32.GetPhysicallyInstalledSystemMemory(ctypes.byref(kilobytes))
    return 1024 * kilobytes.value or math.inf
