"""Saved results with lying headers, wrong types and bombs, and the use that is made of them."""

import io
import math
import os
import struct

import numpy as np

import moocore

from . import _zip
from ._spoiling import count, spoil_bytes

AXES = {
    **{"X": "Nn", "F": "Nm", "weights": "Nm", "active": "Nk", "active_bounds": "Nn"},
    **{"violation": "N", "stationarity": "N", "converged": "N", "local_front": "Lm"},
    **{"maximize": "m", "variable_names": "n", "objective_names": "m", "constraint_names": "k"},
}
TYPES = (
    *("<f8", ">f8", "<f2", "<f16", "<c16", "|b1", "|i1", "<u8", ">i8", "|O", "<M8[s]", "|V0"),
    *("|S0", "|S3", "<U0", "<U1", ">U2", "<U250000000", "<U9999999999", "<U-1", "(1000000,)f8"),
    *([("a", "<f8", (10**8,))], [("", "|V0")] * 200, ("<f8", (10**8,)), None, 5, ""),
)
_LARGEST_BOMB = 1_100_000_000
_SMALL = 10**5  # numbers in a result that is also written out again


def npy(descr, shape, *, version=1, order=False, text=None):
    """The header of an .npy file."""
    text = (text or repr({"descr": descr, "fortran_order": order, "shape": shape})).encode()
    length = struct.pack("<H" if version == 1 else "<I", len(text) + 1)
    return b"\x93NUMPY" + bytes([version, 0]) + length + text + b"\n"


def member(array):
    file = io.BytesIO()
    np.save(file, array)
    return _zip.stored(file.getvalue())


def zeros(descr, shape):
    """An honest array of zeros, deflated. Past the size of any bomb, its header alone."""
    size = math.prod(shape) * np.dtype(descr).itemsize
    return _zip.bomb(npy(descr, shape), size if 0 <= size <= _LARGEST_BOMB else 0)


def resized(arrays, lengths, text=None):
    """Members that agree on new lengths of some axes. `text` is the type of the names."""
    members = {}
    for name, axes in AXES.items():
        if name in arrays and set(axes) & set(lengths):
            array = arrays[name]
            descr = text if text and array.dtype.kind == "U" else array.dtype.str
            members[name] = zeros(descr, tuple(map(lengths.get, axes, array.shape)))
    return members


def npz(arrays, changed):
    """A file of the arrays, with members in place of some. None leaves one out."""
    members = {name: member(array) for name, array in arrays.items()} | changed
    return _zip.archive({f"{name}.npy": m for name, m in members.items() if m is not None})


def _resize(rng, arrays, name):
    lengths = {axis: 0 for axis in "NnmkL" if rng.random() < 0.3}
    lengths[rng.choice("NnmkL")] = count(rng)
    return resized(arrays, lengths, rng.choice((None, "<U0", "<U1")))


def _retype(rng, arrays, name):
    shape, descr = arrays[name].shape, rng.choice(TYPES)
    try:
        size = min(math.prod(shape) * np.dtype(descr).itemsize, 4096)
    except (TypeError, ValueError):
        size = 8
    return {name: _zip.stored(npy(descr, shape) + rng.randbytes(max(size, 0)))}


def _reshape(rng, arrays, name):
    array = arrays[name]
    shape = tuple(count(rng) for _ in range(rng.choice((array.ndim, array.ndim, 0, 3, 70))))
    shape = rng.choice((shape, shape, array.shape, list(shape), (True,), (2.0,), None))
    start = npy(array.dtype.str, shape, version=rng.choice((1, 2, 3, 9)), order=rng.random() < 0.5)
    return {name: _zip.stored(start + array.tobytes())}


def _long_text(rng, arrays, name):
    name = rng.choice([name for name, array in arrays.items() if array.dtype.kind == "U"])
    return {name: zeros(f"<U{rng.choice((0, 10**5, 7 * 10**6, 10**8))}", arrays[name].shape)}


def _bad_header(rng, arrays, name):
    if rng.random() < 0.3:  # one that says it is 300 MB long, and is
        return {name: _zip.bomb(b"\x93NUMPY\2\0" + struct.pack("<I", 3 * 10**8), 3 * 10**8)}
    text = rng.choice(("(", "[", "-", "{1:", "1+", "9", "not ")) * rng.choice((99, 1000, 3900))
    return {name: _zip.stored(npy(None, None, text=text + "1"))}


def _bad_directory(rng, arrays, name):
    lie = rng.choice(("size", "method", "flags", "crc"))
    honest = rng.choice((member(arrays[name]), _zip.bomb(member(arrays[name]).data, 3 * 10**8)))
    value = count(rng, 32 if lie in ("size", "crc") else 16)
    return {name: honest._replace(**{lie: value})}


def _recompress(rng, arrays, name):
    method = rng.choice((_zip.DEFLATED, _zip.BZIP2))
    return {name: _zip.compressed(member(arrays[name]).data, method)}


def _spoil(rng, arrays, name):
    return {name: _zip.stored(spoil_bytes(rng, member(arrays[name]).data))}


def _swap(rng, arrays, name):
    return {name: rng.choice([None, member(rng.choice(list(arrays.values())))])}


_CHANGES = (
    *(_resize, _resize, _retype, _reshape, _long_text),
    *(_bad_header, _bad_directory, _recompress, _spoil, _swap),
)


class Fuzzer:
    def __init__(self, folder):
        self.path, self.samples = os.path.join(folder, "result.npz"), []
        for name, method in (("OSY", "auto"), ("JOS1", "omffm")):
            problem = moocore.problems.get(name)
            result = moocore.minimize(problem, method=method, n_points=4, max_evals=200, seed=0)
            result.save(self.path)
            with np.load(self.path) as entries:
                self.samples.append(dict(entries))

    def case(self, rng):
        """The bytes of a file, and the ways to use it."""
        arrays, changed = rng.choice(self.samples), {}
        for _ in range(rng.choice((1, 1, 1, 2, 4))):
            changed |= rng.choice(_CHANGES)(rng, arrays, rng.choice(list(arrays)))
        data = npz(arrays, changed)
        return spoil_bytes(rng, data) if rng.random() < 0.15 else data, {"load": self._load}

    def _load(self):
        result = moocore.load(self.path)
        names = result.variable_names + result.objective_names + result.constraint_names
        if (len(result.X) + 1) * (len(names) + 1) < _SMALL and max(map(len, names), default=0) < 99:
            try:
                repr(result)
                result.to_csv(os.devnull)
            except UnicodeError:
                pass  # a name with half a surrogate pair is a Python string, but has no UTF-8
            except ValueError as error:
                raise AssertionError("the result that was loaded cannot be used") from error
