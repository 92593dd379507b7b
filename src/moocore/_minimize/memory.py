"""Refusing a run that cannot fit, before the system has to kill it."""

import math
import os
import sys
from contextlib import suppress

_JACOBIAN_COPIES = 2
_LEAST_COPIES = 12  # of its points and their values, which any method holds
_ALWAYS_FITS = 1 << 27
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def check_fits(
    points: int, variables: int, copies: int, values: int, dense_rows: int, shared: int
) -> None:
    """`values` counts objectives and constraints, and `shared` the floats of sparse matrices.

    The dense solver holds `dense_rows` of each point's Jacobian, and `copies` of its variables.
    """
    floats = _LEAST_COPIES * (variables + values)
    if dense_rows:
        floats = copies * variables + _JACOBIAN_COPIES * dense_rows * (variables + 1)
    needed = 8 * (points * floats + shared)
    if needed <= _ALWAYS_FITS or needed <= (limit := memory_limit()):
        return
    if 8 * shared > limit / 2:
        raise MemoryError(
            f"the derivatives of {variables:,} variables and {values:,} values, with their factor, "
            f"need over {8 * shared / 1e9:,.1f} GB, and the limit here is {limit / 1e9:,.1f} GB; "
            "give sparse Jacobians or finite_diff_jac_sparsity, or couple fewer variables"
        )
    raise MemoryError(
        f"{points:,} points of {variables:,} variables need about {needed / 1e9:,.1f} GB, "
        f"and the limit here is {limit / 1e9:,.1f} GB, or {int((limit / 8 - shared) // floats):,} "
        "such points; lower n_points or the rows of x0, or use fewer variables or constraints"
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
