"""The bytes of a journal. docs/file-formats.md describes them."""

import json
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, BinaryIO
from zlib import crc32

import numpy as np

from .._arrays import Floats
from .notes import Entry, check_problem, check_task, parse_note, sizes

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
    """`notes` holds the latest value of each key. A task's arrays have `sizes`, which add up to its
    `widths`. The whole records reach to `end`, and the file to `size`."""

    notes: dict[str, Any] = field(default_factory=dict)
    tasks: dict[int, Entry] = field(default_factory=dict)
    sizes: dict[int, list[tuple[str, int]]] = field(default_factory=dict)
    widths: dict[int, int] = field(default_factory=dict)
    blocks: list[Block] = field(default_factory=list)
    end: int = 0
    size: int = 0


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
    data = file.read()
    contents.end, contents.size = len(START), len(START) + len(data)
    try:
        for payload in _payloads(data):
            (_add_note if payload[:1] == b"N" else _add_block)(contents, payload)
            contents.end += _FRAME_SIZE + len(payload)
    except ValueError as error:
        raise ValueError(
            f"the journal {path} is damaged at byte {contents.end} ({error}); its first "
            f"{contents.end} bytes are sound, so copy those to a new file to keep them"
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
            raise ValueError("a record before the last fails its checksum")
        return


def _add_note(contents: Contents, payload: memoryview) -> None:
    note = parse_note(bytes(payload[1:]))
    if "problem" in note:
        check_problem(note["problem"], contents.notes.get("problem"))
    contents.notes.update(note)
    if "task" in note:
        task = contents.notes.pop("task")
        check_task(task, contents.tasks, _variables(contents))
        number = task["number"]
        contents.tasks[number], contents.sizes[number] = task, sizes(task)
        contents.widths[number] = sum(size for _, size in contents.sizes[number])


def _variables(contents: Contents) -> int:
    if "problem" not in contents.notes:
        raise ValueError("the note of the problem is missing")
    return int(contents.notes["problem"]["variables"])


def _add_block(contents: Contents, payload: memoryview) -> None:
    """Its arrays are views of the payload, so that no count can ask for more than is there."""
    if payload[:1] != b"E" or len(payload) < _BLOCK.size:
        raise ValueError("a record is of no known kind")
    _, is_complex, task, count, width = _BLOCK.unpack_from(payload)
    if task not in contents.tasks:
        raise ValueError("evaluations belong to no task")
    n = _variables(contents)
    if count == 0 or _BLOCK.size + 8 * count * (n * (1 + is_complex) + width) != len(payload):
        raise ValueError(f"a record of {len(payload)} bytes declares {count} points")
    X = np.frombuffer(payload, "<c16" if is_complex else "<f8", count * n, _BLOCK.size)
    rows = np.frombuffer(payload[_BLOCK.size + X.nbytes :], "<f8").reshape(count, width)
    if contents.tasks[task].get("packed"):
        if not all(_is_packed(row, contents.sizes[task]) for row in rows):
            raise ValueError("the entries of a sparse matrix do not fit its row or its shape")
    elif width not in (0, contents.widths[task]):
        raise ValueError(f"rows of {width} values belong to a task of {contents.widths[task]}")
    contents.blocks.append(Block(task, X.reshape(count, n), rows))


def _is_packed(row: Floats, arrays: list[tuple[str, int]]) -> bool:
    """The solver takes a row's counts and places on trust."""
    if len(row) and np.isnan(row[0]):
        return True
    at = 0
    for _, size in arrays:
        count = float(row[at]) if at < len(row) else np.nan
        if not (count.is_integer() and count >= -1 and at + 2 * count < len(row)):
            return False
        places = row[at + 1 : at + 1 + max(int(count), 0)]
        if len(places) and not (places.min() >= 0 and places.max() < size):
            return False
        if (places != np.floor(places)).any():
            return False
        at += 1 + 2 * len(places)
    return True
