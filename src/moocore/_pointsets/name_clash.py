"""The error for names that belong to the unrelated PyPI package also called moocore."""

import opcode
import sys
from typing import NoReturn

NAMES_OF_THE_OTHER_PACKAGE = frozenset(
    {
        "ReadDatasetsError", "RelativeHypervolume", "any_dominated", "apply_within_sets",
        "avg_hausdorff_dist", "eaf", "eafdiff", "filter_dominated_within_sets", "generate_ndset",
        "get_dataset", "get_dataset_path", "is_nondominated_within_sets", "largest_eafdiff",
        "normalise", "r2_exact", "read_datasets", "total_whv_rect", "vorob_dev", "vorob_t",
        "whv_hype", "whv_rect",
    }
)  # fmt: skip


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
    # `from moocore import eaf` would replace an AttributeError with a message of its own.
    caller = sys._getframe(1).f_back
    if caller and caller.f_code.co_code[caller.f_lasti] == opcode.opmap.get("IMPORT_FROM"):
        raise ImportError(message, name=package)
    raise AttributeError(message)
