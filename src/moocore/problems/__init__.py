"""Test problems with vectorised functions, exact Jacobians and, where known, true fronts."""

from ._catalogue import get, names
from ._library_problem import LibraryProblem

__all__ = ["LibraryProblem", "get", "names"]
