"""Which of the two methods in `_kernels.search.sparse` works on a program, and when."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...._arrays import Floats, Indices
from ...._kernels.search.sparse.exchanges import exchange, guess
from ...._kernels.search.sparse.interior import Path, Progress
from ...._kernels.search.sparse.program import Program
from .ordering import analysed

_EXCHANGES = 6  # from a guess; the path costs about twice as many factorisations
_POLISHES = 3  # exchanges from the path's guess
_UNSURE = 0.002  # of the entries may still be changing sides when the path's guess is first tried
_NEAREST, _FARTHEST = 1e-4, 0.3  # distances from the solution that a path may assume


class Answer(NamedTuple):
    v: Floats
    sides: NDArray[np.int8]  # -1 or 1 where an entry is on a side of its box
    capped: bool  # whether some row stays violated
    exact: bool  # or else only close, from inside the boxes


class SparseQP:
    """Programs whose K has terms at the same places. The ordering and the working set carry over.

    The first `primal` entries of v are variables, and the first `damped` take the damping.
    """

    def __init__(
        self,
        places: tuple[Indices, Indices],
        counts: tuple[int, int, int],
        poll: Callable[[], None],
        check_entries: Callable[[int], None],
    ):
        damped, primal, size = counts
        self.program = Program(*analysed(*places, size, poll, check_entries), primal, damped)
        self._solved = False

    def solve(self, damping: float, *, same_sides: bool = False) -> Answer | None:
        """Solve the program that has been loaded, from its start or else the last working set."""
        program = self.program
        program.damping = damping
        if not (same_sides and self._solved):
            guess(program)
        self._solved, moved = exchange(program, _EXCHANGES)
        if self._solved:
            return Answer(*program.answer(), True)
        program.damping = damping
        path = Path(program, min(max(moved, _NEAREST), _FARTHEST))
        unsure, progress = int(_UNSURE * program.size), Progress.GUESSED
        while progress == Progress.GUESSED and not self._solved:  # the path bounds its own steps
            progress = path.follow(unsure)
            needed, unsure = program.damping, unsure // 4
            self._solved = exchange(program, _POLISHES)[0]
            if not self._solved:
                program.damping = needed
                path.offer()
        if progress == Progress.FAILED and not self._solved:
            return None
        return Answer(*program.answer(), self._solved)

    def solve_again(self, c: Floats) -> Answer | None:
        """The same program with slightly other constants, if a few exchanges solve it."""
        if not self._solved:
            return None
        self.program.load_constants(c)
        self._solved = exchange(self.program, _POLISHES)[0]
        return Answer(*self.program.answer(), True) if self._solved else None
