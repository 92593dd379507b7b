"""The error for names that belong to the unrelated PyPI package also called moocore."""

import opcode
import sys
from typing import NoReturn

NAMES_OF_THE_OTHER_PACKAGE = frozenset(
    {"ReadDatasetsError", "get_dataset", "get_dataset_path", "read_datasets"}
)


def explain_missing(package: str, name: str) -> NoReturn:
    """The error of the package's `__getattr__`, which must call this directly."""
    message = f"module {package!r} has no attribute {name!r}"
    if name not in NAMES_OF_THE_OTHER_PACKAGE:
        raise AttributeError(message)
    message += (
        f": {name!r} belongs to an unrelated package of quality indicators on PyPI that is also "
        "called moocore. An environment can hold only one of the two, and this one holds the "
        "gradient-based optimiser. Install the PyPI package in a separate virtual environment."
    )
    # `from moocore import get_dataset` would replace an AttributeError with a message of its own.
    caller = sys._getframe(1).f_back
    if caller and caller.f_code.co_code[caller.f_lasti] == opcode.opmap.get("IMPORT_FROM"):
        raise ImportError(message, name=package)
    raise AttributeError(message)
