"""What a journal's notes may say. A valid checksum does not make them true."""

import json
import math
from typing import Any

import numpy as np

_DEEPEST = 32  # we write 5 levels
_MOST_VARIABLES = 10**9
_MOST_AXES = 64  # as in NumPy
_MOST_NUMBERS = 2**53  # in one array, since its places are stored as floats

_NESTING = np.zeros(256, np.int8)
_NESTING[list(b"[{")], _NESTING[list(b"]}")] = 1, -1

Entry = dict[str, Any]  # the note of a task


def parse_note(text: bytes) -> dict[str, Any]:
    if _depth(text) > _DEEPEST:
        raise ValueError(f"a note is nested more than {_DEEPEST} deep")
    note = json.loads(text.decode())
    if not isinstance(note, dict):
        raise ValueError("a note is not a JSON object")
    for key in ("problem", "fingerprint", "generator", "task"):
        if not isinstance(note.get(key, {}), dict):
            raise ValueError(f"its {key} is not a JSON object")
    return note


def _depth(text: bytes) -> int:
    """Found before parsing, since the parser recurses."""
    unescaped = text.replace(b"\\\\", b"").replace(b'\\"', b"")
    outside_strings = np.frombuffer(b"".join(unescaped.split(b'"')[::2]), np.uint8)
    return int(_NESTING[outside_strings].cumsum().max(initial=0))


def check_problem(problem: dict[str, Any], earlier: dict[str, Any] | None) -> None:
    if not _is_count(problem.get("variables"), 1, _MOST_VARIABLES):
        raise ValueError(f"its count of variables is not between 1 and {_MOST_VARIABLES:,}")
    if earlier is not None and problem["variables"] != earlier["variables"]:
        raise ValueError("its count of variables changes")


def check_task(entry: Entry, tasks: dict[int, Entry], n: int) -> None:
    """A task is noted once, and again when its shapes become known."""
    if not (_is_count(entry.get("number"), 0, len(tasks)) and isinstance(entry.get("name"), str)):
        raise ValueError("a task lacks its name or the next number")
    keys, shapes = entry.get("keys", ()), entry.get("shapes", ())
    if not (_is_table(keys) and all(_is_key(key) for call in keys for key in call)):
        raise ValueError("a task lacks the keys of its arrays")
    if shapes is not None or entry.get("packed"):
        if not (_is_table(shapes) and [*map(len, shapes)] == [*map(len, keys)]):
            raise ValueError("a task lacks a shape for each of its arrays")
        for key, shape in _arrays(entry):
            if not (_is_shape(shape) and (not entry.get("packed") or _is_matrix(key, shape, n))):
                raise ValueError(f"its {key!r:.40} has an impossible shape")
    if tasks.get(entry["number"], entry) not in (entry, entry | {"shapes": None}):
        raise ValueError("a task changes its layout")


def sizes(entry: Entry) -> list[tuple[str, int]]:
    """The key of each array of a task, and how many numbers it holds for one point."""
    return [(key, math.prod(shape)) for key, shape in _arrays(entry)]


def _arrays(entry: Entry) -> list[tuple[str, Any]]:
    calls = zip(entry["keys"], entry["shapes"] or (), strict=False)
    return [pair for keys, shapes in calls for pair in zip(keys, shapes, strict=True)]


def _is_count(value: Any, least: int, most: int) -> bool:
    return type(value) is int and least <= value <= most


def _is_table(value: Any) -> bool:
    """A list for each function of a task, with something for each of its arrays."""
    lists = isinstance(value, list) and all(isinstance(call, list) for call in value)
    return lists and bool(value) and all(value)


def _is_key(key: Any) -> bool:
    return isinstance(key, str) and key.removeprefix("d") != "X"


def _is_shape(shape: Any) -> bool:
    return (
        isinstance(shape, list)
        and len(shape) <= _MOST_AXES
        and all(_is_count(length, 0, _MOST_NUMBERS) for length in shape)
        and math.prod(filter(None, shape)) <= _MOST_NUMBERS
    )


def _is_matrix(key: str, shape: list[int], n: int) -> bool:
    return len(shape) == 2 and (shape[1] == n or not key.startswith("d"))
