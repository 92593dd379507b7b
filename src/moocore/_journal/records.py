"""The bytes of a journal. docs/file-formats.md describes them."""

import json
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, BinaryIO
from zlib import crc32

import numpy as np

from .._arrays import Floats

_MAGIC = b"moocore journal\n"
# A journal stays at version 1, which every release reads, until it holds a packed task.
START, PACKED_START = (_MAGIC + struct.pack("<I", version) for version in (1, 2))

_FRAME = struct.Struct("<QI")  # length and checksum of the payload; then their own checksum
_CHECKSUM = struct.Struct("<I")
_FRAME_SIZE = _FRAME.size + _CHECKSUM.size
_BLOCK = struct.Struct("<c?HQQ")  # "E", complex points, task, points, numbers per point


@dataclass(frozen=True, slots=True)
class Block:
    """Points of one task and their rows, which have no columns if no shape was known yet."""

    task: int
    X: np.ndarray
    rows: Floats


@dataclass
class Contents:
    """`notes` holds the latest value of each key; `end` is where the whole records end."""

    notes: dict[str, Any] = field(default_factory=dict)
    tasks: dict[int, dict[str, Any]] = field(default_factory=dict)
    blocks: list[Block] = field(default_factory=list)
    end: int = 0


def encode_note(**note: Any) -> bytes:
    return _framed(b"N" + json.dumps(note, default=np.ndarray.tolist).encode())


def encode_block(block: Block) -> bytes:
    is_complex = block.X.dtype.kind == "c"
    head = _BLOCK.pack(b"E", is_complex, block.task, *block.rows.shape)
    X = block.X.astype("<c16" if is_complex else "<f8", copy=False)
    return _framed(head + X.tobytes() + block.rows.astype("<f8", copy=False).tobytes())


def _framed(payload: bytes) -> bytes:
    frame = _FRAME.pack(len(payload), crc32(payload))
    return frame + _CHECKSUM.pack(crc32(frame)) + payload


def read_contents(file: BinaryIO, path: str) -> Contents:
    """Everything but a torn last record."""
    contents = Contents()
    start = file.read(len(START))
    if len(start) < len(START) and START.startswith(start):
        return contents
    if len(start) < len(START) or not start.startswith(_MAGIC):
        raise ValueError(f"{path} is not a moocore journal; give a journal or a new file name")
    if start not in (START, PACKED_START):
        raise ValueError(
            f"the journal {path} has format version {_CHECKSUM.unpack(start[-4:])[0]} and this "
            "moocore reads versions 1 and 2; upgrade moocore"
        )
    contents.end = len(START)
    try:
        for payload in _payloads(file.read()):
            _add(contents, payload)
            contents.end += _FRAME_SIZE + len(payload)
    except (KeyError, TypeError, ValueError, struct.error):
        raise ValueError(
            f"the journal {path} is damaged at byte {contents.end}; its first {contents.end} "
            "bytes are sound, so copy those to a new file to keep them"
        ) from None
    return contents


def _payloads(data: bytes) -> Iterator[memoryview]:
    # After a power cut, a file may end in zeros where its last bytes should have been.
    written, view, at = len(data.rstrip(b"\0")), memoryview(data), 0
    while at + _FRAME_SIZE <= len(data):
        length, checksum = _FRAME.unpack_from(data, at)
        end = at + _FRAME_SIZE
        if (crc32(view[at : at + _FRAME.size]),) == _CHECKSUM.unpack_from(data, at + _FRAME.size):
            payload, end = view[end : end + length], end + length
            if len(payload) == length and crc32(payload) == checksum:
                yield payload
                at = end
                continue
        if end < written:
            raise ValueError("a record before the last is damaged")
        return


def _add(contents: Contents, payload: memoryview) -> None:
    if payload[:1] == b"N":
        note = dict(json.loads(bytes(payload[1:])))
        if task := note.pop("task", None):
            contents.tasks[task["number"]] = task
        contents.notes.update(note)
        return
    kind, is_complex, task, count, width = _BLOCK.unpack_from(payload)
    if kind != b"E" or task not in contents.tasks:
        raise ValueError("unknown record")
    n = contents.notes["problem"]["variables"]
    X = np.frombuffer(payload, "<c16" if is_complex else "<f8", count * n, _BLOCK.size)
    rows = np.frombuffer(payload[_BLOCK.size + X.nbytes :], "<f8")
    contents.blocks.append(Block(task, X.reshape(count, n), rows.reshape(count, width)))
