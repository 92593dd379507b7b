"""Journals whose records say absurd things under valid checksums, to be read and resumed."""

import copy
import json
import math
import os
import struct
import zlib
from functools import partial

import numpy as np
from scipy import sparse
from scipy.optimize import NonlinearConstraint

import moocore

from ._spoiling import count, spoil_bytes

START = b"moocore journal\n\2\0\0\0"
HEAD = struct.Struct("<cBHQQ")
_NUMBERS = (math.nan, math.inf, -math.inf, -2.0, -1.0, 0.0, 0.5, 1.0, 4.0, 1e3, 1e9, 1e19, 1e308)
_WORDS = ("", "X", "dX", "F", "dF", "G", "dG", "mapping", "dF packed", "?", "BitGenerator", "SFC64")
_BULK = 500_000  # bytes that one change may add
_RAW = "<raw>"  # stands for JSON that `json.dumps` would not write


def bowls(x):
    return np.array([x @ x, (x - 1) @ (x - 1)]) if x[1].real < 1.5 else np.nan


def slopes(x):
    return 2 * np.array([x, x - 1])


def pair(x):
    return {"F": bowls(x), "G": x - 0.8}, {"F": slopes(x), "G": sparse.eye(len(x), format="csr")}


def hessian(x, w):
    return 2 * sum(w) * sparse.eye(len(x), format="csr")


_DISC = NonlinearConstraint(lambda x: x @ x, -np.inf, 1, jac=lambda x: 2 * x)
_DIFFERENCED = {"fun": bowls, "x0": [0, 2], "constraints": _DISC}
MODELLED_RUNS = ((np.random.PCG64, _DIFFERENCED | {"method": "surrogate", "max_evals": 22}),)
RUNS = (
    (np.random.PCG64, _DIFFERENCED | {"options": {"surrogate": False}}),
    (np.random.MT19937, {"fun": bowls, "jac": "cs"}),
    (np.random.Philox, {"fun": bowls, "jac": slopes, "hess": hessian, "constraints": _DISC}),
    (np.random.SFC64, {"fun": pair, "jac": True, "bounds": [(-2, 1.4)] * 65}),
)


def journal(payloads):
    """The bytes of a file with these records. A dict stands for its note."""
    parts = [START]
    for payload in map(_payload, payloads):
        frame = struct.pack("<QI", len(payload), zlib.crc32(payload))
        parts += [frame, struct.pack("<I", zlib.crc32(frame)), payload]
    return b"".join(parts)


def records(data):
    """The opposite of `journal`."""
    found, at = [], len(START)
    while at < len(data):
        end = at + 16 + struct.unpack_from("<Q", data, at)[0]
        payload, at = data[at + 16 : end], end
        found.append(json.loads(payload[1:]) if payload[:1] == b"N" else payload)
    return found


def block(task, X, rows):
    X, rows = np.asarray(X, "<f8"), np.asarray(rows, "<f8")
    return HEAD.pack(b"E", 0, task, *rows.shape) + X.tobytes() + rows.tobytes()


def _payload(record):
    return b"N" + json.dumps(record).encode() if isinstance(record, dict) else record


def _pick(rng, found, notes):
    """The place of a note, or of sound evaluations; failing that, the first."""
    sound = [k for k, r in enumerate(found) if isinstance(r, bytes) and len(r) > HEAD.size + 8]
    places = [k for k, r in enumerate(found) if isinstance(r, dict)] if notes else sound
    return rng.choice(places or [0])


def _value(rng, old):
    if isinstance(old, int) and rng.random() < 0.7:
        return count(rng)
    if isinstance(old, list) and rng.random() < 0.5:
        return rng.choice((old[1:], old + old[-1:], [old], old[::-1], [0] * len(old), old * 40))
    plain = (None, True, count(rng), rng.choice(_NUMBERS), rng.choice(_WORDS), [], {}, [[]])
    return rng.choice((*plain, [count(rng), count(rng)], _RAW))


def _raw(rng):
    depth = rng.choice((20, 40, 900, 5000, _BULK // 10))
    nested = ("[" * depth + "]" * depth, '{"":' * depth + "0" + "}" * depth, "[" * depth)
    return rng.choice((*nested, "9" * depth, "1e999", "[" + "{}," * (_BULK // 3) + "0]"))


def _change_note(rng, found):
    """Replace or remove one value at any depth."""
    at = _pick(rng, found, notes=True)
    holder = note = copy.deepcopy(found[at])
    if not (isinstance(note, dict) and note):
        return
    while True:
        key = rng.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
        if not (isinstance(holder[key], dict | list) and holder[key] and rng.random() < 0.85):
            break
        holder = holder[key]
    if rng.random() < 0.1:
        del holder[key]
    else:
        holder[key] = _value(rng, holder[key])
    text, mark = _payload(note), json.dumps(_RAW).encode()
    found[at] = text.replace(mark, _raw(rng).encode()) if mark in text else note


def _change_head(rng, found):
    at = _pick(rng, found, notes=False)
    data = _payload(found[at]).ljust(HEAD.size)
    head, field = list(HEAD.unpack_from(data)), rng.randrange(1, 5)
    head[field] = count(rng, (8, 16, 64, 64)[field - 1])
    found[at] = HEAD.pack(*head) + rng.choice((data[HEAD.size :], b""))


def _change_number(rng, found):
    """In a packed row this hits counts and places too."""
    at = _pick(rng, found, notes=False)
    data = bytearray(_payload(found[at]).ljust(HEAD.size + 8))
    place = rng.randrange(HEAD.size, len(data) - 7, 8)
    struct.pack_into("<d", data, place, rng.choice(_NUMBERS))
    found[at] = bytes(data)


def _rearrange(rng, found):
    at, to = _pick(rng, found, notes=rng.random() < 0.6), rng.randrange(len(found))
    record = found.pop(at) if len(found) > 1 and rng.random() < 0.6 else found[at]
    found[to:to] = [record] * rng.choice((0, 1, 1, min(_BULK // len(journal([record])), 2000)))


def _spoil(rng, found):
    at = _pick(rng, found, notes=rng.random() < 0.5)
    found[at] = spoil_bytes(rng, _payload(found[at]))


def _invent(rng, found):
    """A consistent journal that is small as a file and large as arrays: many failed points beside
    one long row, or sparse matrices of any height."""
    n, points = rng.choice((0, 1, 2, 65, 5000)), rng.choice((1, 100, 3000, 30_000, 3 * 10**7))
    points = min(points, _BULK // (8 * n)) if n else points
    width, packed = rng.choice((1, 400, 3000, 60_000)), rng.random() < 0.5
    key = "dF" if packed else rng.choice(("F", "dF"))
    shape = [rng.choice((width, count(rng))), n] if packed else [width]
    task = {"number": 0, "name": key, "keys": [[key]], "shapes": [[shape]], "packed": packed}
    X, rest = np.zeros((points, n)), np.full((points if n else 0, int(packed)), np.nan)
    found[:] = [{"problem": {"variables": n}}, {"task": task}]
    found.append(HEAD.pack(b"E", 0, 0, points, packed) + X.tobytes() + rest.tobytes())
    found.append(block(0, X[:1], [[1, 0, 1]] if packed else np.ones((1, width))))


def _reshape_task(rng, found):
    """Other shapes for a task, and rows that agree with them."""
    at = _pick(rng, found, notes=True)
    try:
        task = copy.deepcopy(found[at]["task"])
        call = rng.choice(task["shapes"])
        call[rng.randrange(len(call))] = [rng.choice((0, 1, 2, 3, 40, 3000))] * rng.randrange(3)
        width = sum(math.prod(shape) for call in task["shapes"] for shape in call)
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError):
        return  # it is no task, or one that another change has spoiled
    found[at] = {"task": task}
    for k, record in enumerate(found):
        if isinstance(record, bytes) and len(record) > HEAD.size and width in range(3500):
            kind, is_complex, number, points, old = HEAD.unpack_from(record)
            if (kind, number, points) == (b"E", task.get("number"), 1) and 0 < old < len(record):
                row = np.linspace(k, 1, int(width)).tobytes()
                head = HEAD.pack(kind, is_complex, number, 1, int(width))
                found[k] = head + record[HEAD.size : -8 * old] + row


def _distrust(rng, found):
    """A fingerprint that matches nothing, so that recorded points are checked again."""
    found.append({"fingerprint": {"": "?"}})


_CHANGES = (
    *(_change_note,) * 6,
    *(_change_number,) * 3,
    *(_change_head, _rearrange, _spoil, _invent, _reshape_task, _reshape_task, _distrust),
)


class Fuzzer:
    def __init__(self, folder, runs=RUNS):
        self.path, self.samples = os.path.join(folder, "run.journal"), []
        for kind, arguments in runs:
            self._solve(arguments, max_evals=40, seed=np.random.Generator(kind(0)))
            with open(self.path, "rb") as file:
                self.samples.append((arguments, records(file.read())))
            os.remove(self.path)

    def case(self, rng):
        """The bytes of a file, and the ways to use it."""
        arguments, found = rng.choice(self.samples)
        found = list(found)
        for _ in range(rng.choice((1, 1, 1, 2, 4))):
            rng.choice(_CHANGES)(rng, found)
        data = journal(found)
        return spoil_bytes(rng, data) if rng.random() < 0.05 else data, {
            "values": partial(self._read, False),
            "jacobians": partial(self._read, True),
            "resume": partial(self._solve, arguments, max_evals=50),
        }

    def _read(self, jacobians):
        table = moocore.read_journal(self.path, jacobians=jacobians)
        assert table["X"].ndim == 2 and {len(array) for array in table.values()} == {
            len(table["X"])
        }

    def _solve(self, arguments, **settings):
        arguments = {"bounds": [(-2, 2)] * 2} | settings | arguments
        moocore.minimize(**arguments, n_points=3, journal=self.path)
