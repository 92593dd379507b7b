"""Legal points of a problem with discrete variables, and the moves between them.

An *assignment* is a value for every discrete variable. A point is *admitted* if its assignment is
on the grid and it obeys the linear constraints. Those are known, so this costs no evaluations:

1. Round the discrete variables, and project the continuous ones with those held.
2. If that fails, project all of them, round at random, and walk the lattice to mend the rows that
   are wholly discrete. Then project the continuous ones again.
3. If no point at all is admitted in that way, branch and bound finds one (`repair`).
"""

import math
from dataclasses import replace

import numpy as np

from ..._arrays import Floats, Indices, Mask
from ..region import Region
from ..run import Run
from ..starts import latin_hypercube
from .repair import RUNGS, mending_steps, some_solution

_MOST_LISTED = 1 << 22  # numbers in a list of every assignment
_LONGEST_LEAP = 1e9  # places, where the range has no end
_DRAWS = 4  # for each point of a sample, since some repeat and some are not admitted


class Lattice:
    """Everything is in z, and follows the run's frame."""

    def __init__(self, run: Run):
        self.run, self._variables = run, run.evaluator.variables
        assert self._variables.grid is not None
        self.grid, self.discrete = self._variables.grid, self._variables.discrete
        self.mixed = self._variables.n_continuous > 0
        self._frame, self._region = self._variables.frame, Region.of(run.evaluator)

    @property
    def region(self) -> Region:
        if self._frame is not self._variables.frame:
            self._frame, self._region = self._variables.frame, Region.of(self.run.evaluator)
        return self._region

    @property
    def discrete_rows(self) -> Region:
        """The linear constraints in which no continuous variable has a part."""
        region = self.region
        own = ~region.A[:, ~self.discrete].any(axis=1)
        return replace(region, A=region.A[own], b=region.b[own], equal=region.equal[own])

    def places(self, Z: Floats) -> Floats:
        """Fractional where Z is between legal values."""
        return self.grid.places(self._variables.box.unscale(np.ascontiguousarray(Z)))

    def assignments(self, Z: Floats) -> Floats:
        return np.rint(self.places(Z)) + 0.0

    def at(self, Z: Floats, places: Floats) -> Floats:
        """Z with the assignments that are nearest to these places."""
        x = np.tile(self._variables.offset, (len(Z), 1))
        x[:, self.discrete] = self.grid.values(places)
        return np.where(self.discrete, self._variables.scaled(x), Z)

    def rounded_at_random(self, Z: Floats) -> Floats:
        """Up or down, so that the mean place is kept."""
        places = self.places(Z)
        return self.at(Z, places + self.run.rng.uniform(-0.499, 0.499, places.shape))

    def moved(self, Z: Floats, which: Indices, steps: Floats) -> Floats:
        """Each row with one discrete variable so many places on, or as far as it goes."""
        places = self.assignments(Z)
        places[np.arange(len(Z)), which] += steps
        return self.at(Z, places)

    def stepped(self, Z: Floats, chance: Floats | float = 1.0, *, far: bool = False) -> Floats:
        """With this chance, each row has a random variable moved by one place, or if `far` by
        anything from two to its whole range. It turns back from a bound that it is on."""
        grid, rng, count = self.grid, self.run.rng, len(Z)
        which, steps = rng.integers(len(grid.first), size=count), rng.choice([-1.0, 1.0], count)
        first, last = grid.first[which], grid.last[which]
        to = self.assignments(Z)[np.arange(count), which] + steps
        steps *= np.where((to < first) | (to > last), -1, 1) * (rng.random(count) < chance)
        if far:
            halves = np.clip((last - first) / 2, 1, _LONGEST_LEAP)
            steps *= np.floor(2 * halves ** rng.random(count))
        return self.moved(Z, which, steps)

    def neighbours(self, Z: Floats) -> tuple[Floats, Indices]:
        """The points one place away in one variable, and the rows that they come from."""
        places = self.assignments(Z)
        rows, which, up = np.nonzero(np.dstack([places > self.grid.first, places < self.grid.last]))
        return self.moved(Z[rows], which, 2.0 * up - 1), rows

    def ladders(self, Z: Floats, strides: Floats | Mask, rungs: int) -> Floats:
        """The offsets (rows, n, 2 rungs + 1) to so many whole `strides` on either side. Those are
        in places for a discrete variable. A rung beyond a bound lies on it."""
        counts = np.arange(-rungs, rungs + 1.0)[:, None]
        moves = (counts * (strides + np.zeros(Z.shape))[:, None]).reshape(-1, Z.shape[1])
        homes = Z.repeat(len(counts), axis=0)
        reached = np.clip(homes + moves, self._variables.lower, self._variables.upper)
        reached = self.at(reached, self.assignments(homes) + moves[:, self.discrete])
        offsets = (reached - homes).reshape(len(Z), len(counts), -1)
        return np.ascontiguousarray(offsets.swapaxes(1, 2))

    def is_new(self, Z: Floats) -> Mask:
        """The first copy of each point that has not been evaluated."""
        evaluator = self.run.evaluator
        assert evaluator.memo is not None
        return evaluator.memo.is_new(evaluator.model.values, self._variables.to_user(Z))

    def obeys(self, Z: Floats) -> Mask:
        return self.region.obeys(Z)

    def admit(self, Z: Floats, *, repair: bool = True) -> tuple[Floats, Mask]:
        """Points near Z, and which are admitted. Without `repair`, assignments are only rounded."""
        Z = np.clip(Z, self._variables.lower, self._variables.upper)
        Z = self._completed(self.at(Z, self.places(Z)))
        admitted = self.obeys(Z)
        if repair and not admitted.all():
            relaxed = self._projected(Z[~admitted], False)
            Z[~admitted] = self._completed(self._mended(self.rounded_at_random(relaxed)))
            admitted = self.obeys(Z)
        return Z, admitted

    def fresh(self, Z: Floats) -> Floats:
        """Admitted points near Z that have not been evaluated."""
        Z, admitted = self.admit(Z)
        Z = Z[admitted]
        return Z[self.is_new(Z)]

    def scattered(self, count: int) -> Floats:
        """A Latin hypercube in which every value is equally likely, unless they span decades."""
        variables, Z = self._variables, latin_hypercube(self.run, count)
        ends = np.array([variables.sample_lower, variables.sample_upper])
        shares, (low, high) = ((Z - ends[0]) / (ends[1] - ends[0])), self.assignments(ends)
        even = low - 0.5 + shares[:, self.discrete] * (high - low + 1)
        return self.at(Z, np.where(variables.logarithmic[self.discrete], self.places(Z), even))

    def sample(self, count: int) -> Floats:
        """Up to so many fresh points from all over the region."""
        Z = self.fresh(self.scattered(count))
        if len(Z) < count:
            Z = self.fresh(np.concatenate([Z, self.scattered(_DRAWS * count)]))[:count]
        return Z

    def any_point(self) -> Floats:
        """An admitted point, as one row; or no row, if none can be found."""
        x = some_solution(self.run.evaluator)
        Z, admitted = self.admit(self._variables.from_user(x), repair=False)
        return Z[admitted]

    def every_point(self, most: float) -> Floats | None:
        """All that are admitted, if there are at most so many. No variable may be continuous."""
        counts = self.grid.last - self.grid.first + 1
        total = math.prod(counts.tolist())
        if total > max(most, _MOST_LISTED / len(counts) * bool(len(self.region.A))):
            return None
        places = np.column_stack(np.unravel_index(np.arange(int(total)), counts.astype(np.intp)))
        Z = self.at(np.empty(places.shape), self.grid.first + places)
        Z = Z[self.obeys(Z)]
        return Z if len(Z) <= most else None

    def _projected(self, Z: Floats, held: Mask | bool) -> Floats:
        region = self.region
        region = region.within(np.minimum(region.low, Z.min(0)), np.maximum(region.high, Z.max(0)))
        return region.widened(1.0).project(Z, self.run.evaluator.deadline, held)

    def _completed(self, Z: Floats) -> Floats:
        if not (self.mixed and len(self.region.A) and len(Z)):
            return Z
        return np.where(self.discrete, Z, self._projected(Z, self.discrete))

    def _mended(self, Z: Floats) -> Floats:
        own = self.discrete_rows
        if len(own.A) and (outside := ~own.obeys(Z)).any():
            start = Z[outside]
            ladders = self.ladders(start, self.discrete, RUNGS)
            offsets = mending_steps(own, start, ladders, self.run.rng)
            Z[outside] = self.at(start, self.places(start + offsets))
        return Z
