"""A zip writer that states whatever it is told to, and makes bombs without holding them."""

import bz2
import struct
import zlib
from functools import cache
from typing import NamedTuple

STORED, DEFLATED, BZIP2 = 0, 8, 12
_CHUNK = 1 << 20


class Member(NamedTuple):
    data: bytes
    method: int
    crc: int
    size: int
    flags: int = 0


def stored(data):
    return Member(data, STORED, zlib.crc32(data), len(data))


def bomb(start, zeros):
    """`start` and then so many zeros, deflated, under their true checksum."""
    chunks, rest = divmod(zeros, _CHUNK)
    data = _deflate(start, zlib.Z_FULL_FLUSH) + _deflated_chunk() * chunks
    data += _deflate(bytes(rest), zlib.Z_FINISH)
    return Member(data, DEFLATED, _checksum(start, zeros), len(start) + zeros)


@cache
def _deflated_chunk():
    return _deflate(bytes(_CHUNK), zlib.Z_FULL_FLUSH)


@cache
def _checksum(start, zeros):
    crc, chunk = zlib.crc32(start), memoryview(bytes(_CHUNK))
    for done in range(0, zeros, _CHUNK):
        crc = zlib.crc32(chunk[: zeros - done], crc)
    return crc


def compressed(data, method):
    packed = bz2.compress(data) if method == BZIP2 else _deflate(data, zlib.Z_FINISH)
    return Member(packed, method, zlib.crc32(data), len(data))


def _deflate(data, end):
    packer = zlib.compressobj(wbits=-15)
    return packer.compress(data) + packer.flush(end)


def archive(members):
    """The bytes of a zip file of these members, which are given by name."""
    body, directory = bytearray(), bytearray()
    for name, m in members.items():
        name = name.encode()
        sizes = m.crc, len(m.data), m.size, len(name), 0
        shared = struct.pack("<5H3I2H", 20, m.flags, m.method, 0, 33, *sizes)
        directory += b"PK\1\2\x14\0" + shared + struct.pack("<3H2I", 0, 0, 0, 0, len(body)) + name
        body += b"PK\3\4" + shared + name + m.data
    end = struct.pack("<4H2IH", 0, 0, len(members), len(members), len(directory), len(body), 0)
    return bytes(body + directory + b"PK\5\6" + end)
