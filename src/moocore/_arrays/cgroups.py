"""The memory limits that Linux control groups put on this process."""

import re
from collections.abc import Iterator
from pathlib import PurePosixPath

# Of each version of cgroups, by the type of its file system.
_LIMIT_FILES = {"cgroup": "memory.limit_in_bytes", "cgroup2": "memory.max"}
_USUAL_MOUNTS = {"cgroup": "/sys/fs/cgroup/memory", "cgroup2": "/sys/fs/cgroup"}


def cgroup_limits() -> Iterator[int]:
    """The limit of every ancestor binds too. Slurm and systemd set theirs some levels up."""
    for kind, group in _own_groups().items():
        for folder in _folders(kind, group):
            lines = _lines(f"{folder}/{_LIMIT_FILES[kind]}")
            if kind == "cgroup":  # this version also tells of ancestors that are out of sight
                stats = _lines(f"{folder}/memory.stat")
                lines += [line.removeprefix("hierarchical_memory_limit ") for line in stats]
            yield from (int(line) for line in lines if line.isdecimal())


def _own_groups() -> dict[str, PurePosixPath]:
    groups = dict.fromkeys(_LIMIT_FILES, PurePosixPath("/"))
    for line in _lines("/proc/self/cgroup"):
        controllers, _, path = line.partition(":")[2].partition(":")
        if not controllers or "memory" in controllers.split(","):
            groups["cgroup" if controllers else "cgroup2"] = PurePosixPath(path)
    return groups


def _folders(kind: str, group: PurePosixPath) -> Iterator[PurePosixPath]:
    """Those of a group and its ancestors. A container mounts only a branch of the tree."""
    for branch, mount in _mounts(kind) or [("/", _USUAL_MOUNTS[kind])]:
        within = group.is_relative_to(branch) and ".." not in group.parts
        below = group.relative_to(branch) if within else PurePosixPath()
        yield from (mount / part for part in (below, *below.parents))


def _mounts(kind: str) -> list[tuple[str, str]]:
    """The branch that each mount shows, and where."""
    mounts = []
    for line in _lines("/proc/self/mountinfo"):
        places, _, system = (part.split(" ") for part in line.partition(" - "))
        if system[0] == kind and (kind == "cgroup2" or "memory" in system[-1].split(",")):
            mounts.append((_unescaped(places[3]), _unescaped(places[4])))
    return mounts


def _unescaped(path: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), path)


def _lines(path: str) -> list[str]:
    try:
        with open(path, errors="surrogateescape") as file:
            return file.read().splitlines()
    except OSError:
        return []
