"""Warnings that point at the user's line, however deep in the package they arise."""

import contextlib
import os
import sys
import warnings

_OURS = (os.path.dirname(os.path.dirname(__file__)) + os.sep, contextlib.__file__)


def warn_caller(message: str, category: type[Warning] = UserWarning) -> None:
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and frame.f_code.co_filename.startswith(_OURS):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
