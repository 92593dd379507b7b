"""The journal's file: held by one run, and only ever extended by whole records."""

import errno
import os
import stat
import sys
import time
import weakref
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from .._arrays.caller import warn_caller
from .._result.files import UNSUPPORTED, sync
from .records import Contents, read_contents

_SYNC_SECONDS = 1.0  # the most work that a power cut may cost, beyond what is in flight
_open_files: "weakref.WeakSet[JournalFile]" = weakref.WeakSet()


class JournalFile:
    def __init__(self, path: str):
        self.path = path
        if os.path.exists(path) and not stat.S_ISREG(os.stat(path).st_mode):
            raise ValueError(f"the journal {path} is not a regular file; give a file name")
        try:
            self._file = open(path, "r+b", buffering=0, opener=_creating)  # noqa: SIM115
        except OSError as error:
            raise OSError(
                error.errno, f"cannot open the journal {path}: {error.strerror}"
            ) from None
        _open_files.add(self)
        self.end, self._torn = 0, True
        self._synced, self._can_sync = time.monotonic(), True

    def lock_and_read(self) -> Contents:
        try:
            self._lock()
        except (BlockingIOError, PermissionError):
            raise BlockingIOError(
                errno.EAGAIN,
                f"the journal {self.path} is in use by another run; wait for it to end, or give "
                "each run its own file",
            ) from None
        except OSError as error:
            reason = f"cannot lock the journal {self.path}: {error.strerror}"
            if error.errno not in UNSUPPORTED:
                raise OSError(error.errno, reason) from None
            warn_caller(f"{reason}. The run goes on; see that no other run uses this file")
        self._file.seek(0)
        return read_contents(self._file, self.path)

    def continue_from(self, end: int) -> None:
        """The next append drops whatever lies beyond `end`."""
        self.end = end

    def append(self, data: bytes) -> None:
        with self._writing():
            if self._torn:
                self._drop_tail()
            self._torn = True
            self._write(self.end, data)
            self.end += len(data)
            self._torn = False
            if time.monotonic() > self._synced + _SYNC_SECONDS:
                self._sync()

    def replace_start(self, start: bytes) -> None:
        """Replace the first bytes, on the disk before any record that depends on them."""
        with self._writing():
            self._write(0, start)
            self._sync()

    def flush(self) -> None:
        with self._writing():
            self._sync()

    def close(self) -> None:
        with self._file:
            with suppress(OSError):
                os.fsync(self._file.fileno())
            with suppress(OSError):
                self._unlock()

    def _sync(self) -> None:
        if self._can_sync and not sync(self._file):
            self._can_sync = False
            warn_caller(
                f"the file system cannot flush the journal {self.path} to the disk. The run goes "
                "on, but a power cut may cost more than the last second of it"
            )
        self._synced = time.monotonic()

    def _drop_tail(self) -> None:
        """Where files cannot be cut short, zeros do as well: readers take them for the end."""
        try:
            self._file.truncate(self.end)
        except OSError as error:
            if error.errno not in UNSUPPORTED:
                raise
            self._write(self.end, bytes(max(self._file.seek(0, os.SEEK_END) - self.end, 0)))

    def _write(self, at: int, data: bytes) -> None:
        self._file.seek(at)
        view = memoryview(data)
        while view:
            view = view[self._file.write(view) :]

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise OSError(
                error.errno,
                f"cannot write the journal {self.path}: {error.strerror}. What it holds is safe; "
                "make room on the disk and repeat the call to resume",
            ) from None

    def _lock(self) -> None:
        """The system frees the lock when the process ends, however it ends."""
        if sys.platform == "win32":
            import msvcrt

            self._file.seek(1 << 40)  # locked bytes cannot be read, so take one far past the end
            msvcrt.locking(self._file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)

    def _unlock(self) -> None:
        """Closing is not enough while a child, forked but not yet running, shares the file."""
        if sys.platform != "win32":
            import fcntl

            fcntl.flock(self._file, fcntl.LOCK_UN)


def _creating(path: str, flags: int) -> int:
    """No mode of `open` both creates a file and lets its start be changed."""
    return os.open(path, flags | os.O_CREAT, 0o666)


def _let_go() -> None:
    """A forked worker would keep the lock after its parent died."""
    for journal in _open_files:
        journal._file.close()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_let_go)
