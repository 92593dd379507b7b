"""The arrays of an .npz file, each described by its header before any of it is allocated."""

import io
import math
from typing import BinaryIO, NamedTuple

import numpy as np

_HEADER_BYTES = 4096  # NumPy writes 128 for an array of ours
_STORED, _DEFLATED = 0, 8  # zipfile unpacks the other methods without a bound


class Header(NamedTuple):
    shape: tuple[int, ...]
    dtype: np.dtype


class Archive:
    def __init__(self, file: BinaryIO):
        from zipfile import ZipFile  # a solve need not load it

        if file.read(4) != b"PK\x03\x04":
            raise ValueError("it is not an .npz file")
        self.size = file.seek(0, io.SEEK_END)
        self._zip = ZipFile(file)

    def header(self, name: str) -> Header | None:
        """None if there is no such entry."""
        try:
            entry = self._zip.getinfo(f"{name}.npy")
        except KeyError:
            return None
        if entry.compress_type not in (_STORED, _DEFLATED):
            raise ValueError(f"its {name!r} is compressed by a method other than NumPy's")
        with self._zip.open(entry) as member:
            start = io.BytesIO(member.read(_HEADER_BYTES))
        try:
            shape, dtype = _parse(start)
        except Exception:  # it goes through Python's own parser
            raise ValueError(f"its {name!r} has no sound .npy header") from None
        if dtype.hasobject:
            raise ValueError(f"its {name!r} is a pickle, and is read with allow_pickle=False")
        needed, held = math.prod(shape) * dtype.itemsize, entry.file_size - start.tell()
        if min(shape, default=0) < 0 or dtype.itemsize <= 0 or needed != held:
            raise ValueError(f"its {name!r} declares {shape} of {dtype}, but holds {held} bytes")
        return Header(shape, dtype)

    def read(self, name: str) -> np.ndarray:
        """Allocates what the header declares, so look at that first."""
        with self._zip.open(f"{name}.npy") as member:
            return np.lib.format.read_array(member, allow_pickle=False)


def _parse(start: BinaryIO) -> Header:
    npy = np.lib.format
    first = npy.read_magic(start) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if first else npy.read_array_header_2_0)(start)
    return Header(shape, dtype)
