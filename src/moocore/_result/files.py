"""What saved results and journals ask of the file system."""

import errno
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import BinaryIO

# How network and FUSE mounts say that they lack a call, as opposed to failing at it.
UNSUPPORTED = frozenset({errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOTSUP, errno.EINVAL})

_ACL = "system.posix_acl_access"


def sync(file: BinaryIO) -> bool:
    """Flush a file to the disk. False if its file system has no such call."""
    try:
        os.fsync(file.fileno())
    except OSError as error:
        if error.errno not in UNSUPPORTED:
            raise
        return False
    return True


@contextmanager
def replacing(target: str) -> Iterator[BinaryIO]:
    """A draft that takes the target's place once it is complete, and its permissions too."""
    draft = os.path.join(os.path.dirname(target), f".{os.urandom(8).hex()}.npz.tmp")
    exists = os.path.exists(target)
    try:
        # Private from the start: whoever opens a file keeps it open through a later chmod.
        with open(draft, "xb", opener=partial(os.open, mode=0o600 if exists else 0o666)) as file:
            yield file
            file.flush()
            if exists:
                with suppress(OSError):  # a mount without permissions leaves the draft private
                    _copy_access(target, file.fileno())
            sync(file)
        os.replace(draft, target)
    finally:
        with suppress(OSError):
            os.remove(draft)


def _copy_access(source: str, descriptor: int) -> None:
    """Give the draft the source's owner, group, access list and mode, or else less access."""
    if sys.platform == "win32":
        return
    old = os.stat(source)
    mode = stat.S_IMODE(old.st_mode) & 0o777
    with suppress(OSError):
        os.fchown(descriptor, -1, old.st_gid)
    if os.fstat(descriptor).st_gid == old.st_gid:
        _copy_access_list(source, descriptor)
    else:
        mode &= 0o700  # the other bits would apply to other people
    os.fchmod(descriptor, mode)
    os.fchown(descriptor, old.st_uid, -1)  # last, since only root may give a file away


def _copy_access_list(source: str, descriptor: int) -> None:
    """The draft may have inherited one from its folder, which the source did not have."""
    if sys.platform == "linux":
        if _has_access_list(source):
            os.setxattr(descriptor, _ACL, os.getxattr(source, _ACL))
        elif _has_access_list(descriptor):
            os.removexattr(descriptor, _ACL)


def _has_access_list(file: str | int) -> bool:
    with suppress(OSError):
        return sys.platform == "linux" and _ACL in os.listxattr(file)
    return False
