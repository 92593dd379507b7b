"""How much memory there is for arrays."""

import math
import os
import sys


def memory_limit() -> float:
    """Bytes: the least of the machine's memory and the limits on this process."""
    if sys.platform == "win32":
        return _windows_memory()
    import resource

    from .cgroups import cgroup_limits  # with pathlib, which a small solve need not load

    address_space = resource.getrlimit(resource.RLIMIT_AS)[0]
    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    limits += [address_space] if address_space > 0 else []
    return min([*limits, *cgroup_limits()])


def _windows_memory() -> float:
    import ctypes

    kilobytes = ctypes.c_ulonglong()
    if sys.platform == "win32":
        ctypes.windll.kernel32.GetPhysicallyInstalledSystemMemory(ctypes.byref(kilobytes))
    return 1024 * kilobytes.value or math.inf
