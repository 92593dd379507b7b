"""Which of the three methods in `_kernels.search.sparse` works on a program, and when.

From a working set with a few wrong entries, pivots are cheapest. With many, exchanges are, if they
settle. The central path takes what is left. Programs in one run are alike, so each choice rests on
how the last ones went.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...._arrays import Floats, Indices
from ...._kernels.search.sparse.exchanges import attempt, exchange, guess
from ...._kernels.search.sparse.factor import Factor
from ...._kernels.search.sparse.interior import Path, Progress
from ...._kernels.search.sparse.pivots import Homotopy
from ...._kernels.search.sparse.program import Program
from .ordering import analysed

_EXCHANGES = 10
_HELPED = 0.25  # exchanges that leave more of the wrong entries have failed
_FEW = 3  # wrong entries, for which pivots are cheaper than exchanges
_MOST_DOUBT = 16  # programs that go without exchanges, after those have failed again and again
_PATH_STEPS = 16  # typical, with its attempts at a working set
_FINISHING = 0.5  # of the path's cost may go to the pivots that finish it, or correct a step
_FORGETTING = 0.9  # brings pivots back to be tried, however badly they did
_FIRST_GAP, _GAP_FALL = 1e-8, 1e-2  # where the path's guess is tried, and tried again
_OVERSHOOT = 0.1  # the solution is nearer than that of a wrong working set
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
        analysis = analysed(*places, size, slice(damped, primal), poll, check_entries)
        self.program = Program(*analysis, primal, damped)
        self._homotopy, self._solved = Homotopy(self.program), False
        self._path_cost = _PATH_STEPS * _pivots_per_step(self.program.factor)
        self._pivots_per_wrong, self._doubt, self._skips = 1.0, 0, 0

    def solve(self, damping: float, start: Floats, last: Floats | None = None) -> Answer | None:
        """Solve the program that has been loaded. `start` is a guess at its solution, and `last`
        the solution of the one before, if that was like it."""
        program = self.program
        program.damping = damping
        if last is not None and self._solved:
            program.start_at(last)
        else:
            program.start_at(start)
            guess(program)
        wrong, distance = attempt(program)
        self._solved = wrong == 0 or (wrong > 0 and self._mend(wrong))
        if not self._solved:
            program.damping = damping
            program.start_at(start)
            if not self._follow_path(min(max(_OVERSHOOT * distance, _NEAREST), _FARTHEST)):
                return None
        return self._answer()

    def solve_again(self, c: Floats) -> Answer | None:
        """The same program with slightly other constants, if its working set hardly changes."""
        if not self._solved:
            return None
        self.program.load_constants(c)
        return self._answer() if self._finish() else None

    def _mend(self, wrong: int) -> bool:
        """From a working set that has been attempted. Returns whether the solution was reached."""
        homotopy, attempted = self._homotopy, True
        homotopy.mark()
        self._skips -= 1
        if self._skips < 0 or wrong > self._path_cost:
            wrong, attempted = self._exchange(wrong)
        if wrong == 0:
            return True
        if wrong * self._pivots_per_wrong > self._path_cost:
            self._pivots_per_wrong *= _FORGETTING
            return False
        before = homotopy.pivots
        solved = homotopy.follow(int(self._path_cost), attempted)
        if wrong > _FEW**2:
            spent = homotopy.pivots - before if solved else 2 * self._path_cost
            self._pivots_per_wrong = (self._pivots_per_wrong + spent / wrong) / 2
        return solved

    def _exchange(self, wrong: int) -> tuple[int, bool]:
        """Marks the best working set. Returns its wrong entries, and whether it was the last."""
        program, first = self.program, wrong
        for _ in range(_EXCHANGES):
            if wrong <= _FEW:
                break
            damping = program.damping
            exchange(program)
            left = attempt(program)[0]
            if not 0 <= left < wrong:
                program.damping = damping
                if wrong > _HELPED * first:
                    self._skips, self._doubt = self._doubt, min(2 * self._doubt + 1, _MOST_DOUBT)
                return wrong, False
            self._homotopy.mark()
            wrong = left
        if wrong < first:
            self._doubt = 0
        return wrong, True

    def _follow_path(self, distance: float) -> bool:
        """Returns whether it leaves an answer, exact or not."""
        program, path, gap = self.program, Path(self.program, distance), _FIRST_GAP
        progress = Progress.GUESSED
        while progress == Progress.GUESSED:  # the path bounds its own steps
            progress, damping = path.follow(gap), program.damping
            if self._finish():
                return True
            program.damping, gap = damping, _GAP_FALL * path.gap
            path.offer()
        return progress == Progress.ENDED

    def _finish(self) -> bool:
        """From a working set that should be nearly right."""
        wrong, most = attempt(self.program)[0], int(_FINISHING * self._path_cost)
        self._homotopy.mark()
        self._solved = wrong == 0 or (0 < wrong < most / 2 and self._homotopy.follow(most, True))
        return self._solved

    def _answer(self) -> Answer | None:
        found = self.program.answer()
        return found and Answer(*found, self._solved)


def _pivots_per_step(factor: Factor) -> float:
    """Their costs are fitted roughly, by the factor's operations, entries and size."""
    step = factor.operations / 3 + 3 * factor.entries + 110 * factor.size
    return step / (1.2 * factor.entries + 8 * factor.size)
