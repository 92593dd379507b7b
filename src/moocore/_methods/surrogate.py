"""The method for dear evaluations. `_search.surrogate` derives it, since "auto" uses it too."""

from dataclasses import dataclass

from .._evaluation.points import Points
from .._search.lattice.openings import enumerate_all, small_space
from .._search.method import Method
from .._search.options import count
from .._search.run import Run
from .._search.surrogate import Search

_MOST_VARIABLES = 200  # about the most points that a model is fitted to


@dataclass(frozen=True)
class Options:
    batch_size: int | None = count(None)


def surrogate(run: Run, options: Options) -> Points | None:
    """Unless it can evaluate every point, it ends only with `Stop`."""
    if (every := small_space(run)) is not None:
        return enumerate_all(run, every, options.batch_size)
    Search(run, options.batch_size).go_on(lambda: False)
    return None


METHODS = (
    Method(
        "surrogate",
        surrogate,
        Options,
        needs_budget=True,
        most_variables=_MOST_VARIABLES,
        takes_discrete=True,
    ),
)
