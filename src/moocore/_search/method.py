"""What a method is: a function from a run and its options to a front."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import inf
from typing import Any

from .._evaluation.points import Points
from .run import Run


@dataclass(frozen=True)
class Method:
    """`solve` returns None to have the best points seen reported.

    `options` is a dataclass. `exact_starts` asks for x0 to be evaluated bit for bit.
    `copies` is about how many arrays the size of its population the method holds at once.
    Unless it `lowers_every_objective`, it may end at points that are only weakly efficient.
    `printed` solves for the variant "paper". A method run `as_printed` has its points left alone.
    One that `needs_budget` never ends by itself.
    """

    name: str
    solve: Callable[[Run, Any], Points | None]
    options: type
    exact_starts: bool = False
    copies: int = 64
    lowers_every_objective: bool = True
    printed: Callable[[Run, Any], Points | None] | None = None
    as_printed: bool = False
    needs_budget: bool = False
    most_variables: float = inf
    takes_discrete: bool = False  # whether variables may be integers or choices

    def variant(self, options: Any) -> "Method":
        if self.printed is None or options.variant != "paper":
            return self
        return replace(self, solve=self.printed, exact_starts=True, as_printed=True)
