"""Results as .npz files: plain arrays, no pickle. docs/file-formats.md describes them."""

import os
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

FilePath = str | os.PathLike[str]

_FORMAT, _VERSION = "moocore result", 1
# The kind of each array, and its shape in points, variables, objectives and constraints.
_ARRAYS = {
    "X": ("f", "Nn"),
    "F": ("f", "Nm"),
    "violation": ("f", "N"),
    "stationarity": ("f", "N"),
    "converged": ("b", "N"),
    "weights": ("f", "Nm"),
    "active": ("b", "Nk"),
    "active_bounds": ("i", "Nn"),
    "local_front": ("f", "Lm"),
    "maximize": ("b", "m"),
    "variable_names": ("U", "n"),
    "objective_names": ("U", "m"),
    "constraint_names": ("U", "k"),
    **dict.fromkeys(["success", "feasible"], ("b", "")),
    **dict.fromkeys(["status", "message", "method"], ("U", "")),
    **dict.fromkeys(["nfev", "njev", "nfail", "nit"], ("i", "")),
    "tol": ("f", ""),
}
_TYPES = {"f": np.float64, "b": np.bool_, "i": None, "U": np.str_}


def write_fields(fields: Mapping[str, Any], path: FilePath) -> None:
    """Write beside the target and rename, so that no reader ever sees half a file."""
    target = os.path.realpath(path)
    if os.path.exists(target) and not os.path.isfile(target):
        raise ValueError(f"cannot save to {path}: it is not a regular file; give a file name")
    draft = os.path.join(os.path.dirname(target), f".{os.urandom(8).hex()}.npz.tmp")
    try:
        with open(draft, "xb") as file:
            np.savez(file, format=_FORMAT, version=_VERSION, **_arrays_of(fields))
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)
    except OSError as error:
        raise OSError(error.errno, f"cannot save to {path}: {error.strerror}") from None
    finally:
        with suppress(OSError):
            os.remove(draft)


def _arrays_of(fields: Mapping[str, Any]) -> dict[str, Any]:
    return {
        name: np.asarray(value, _TYPES[kind])
        for name, (kind, _) in _ARRAYS.items()
        if (value := fields[name]) is not None
    }


def read_fields(path: FilePath) -> dict[str, Any]:
    with open(os.fspath(path), "rb") as file:
        try:
            if file.read(4) != b"PK\x03\x04":
                raise ValueError("it is not an .npz file")
            file.seek(0)
            with np.load(file, allow_pickle=False) as archive:
                _check_format(archive)
                return _fields_from(archive)
        except Exception as error:  # a damaged archive fails in many ways
            raise ValueError(f"cannot load {path} as a moocore result: {error}") from None


def _check_format(archive: Any) -> None:
    if str(archive.get("format")) != _FORMAT:
        raise ValueError("it was not written by Result.save")
    if str(archive.get("version")) != str(_VERSION):
        raise ValueError(
            f"it has format version {archive.get('version')} and this moocore reads version "
            f"{_VERSION}; upgrade moocore"
        )


def _fields_from(archive: Any) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    lengths: dict[str, int] = {}
    for name, (kind, axes) in _ARRAYS.items():
        array = archive.get(name)
        if array is None and name == "local_front":
            continue
        if not isinstance(array, np.ndarray) or (array.dtype.kind, array.ndim) != (kind, len(axes)):
            raise ValueError(f"its {name!r} is missing or of the wrong type")
        if array.shape != tuple(map(lengths.setdefault, axes, array.shape)):
            raise ValueError(f"its {name!r} has shape {array.shape}, which does not fit the rest")
        if axes.startswith(("N", "L")):
            fields[name] = array
        else:
            fields[name] = tuple(array.tolist()) if axes else array.item()
    return fields
