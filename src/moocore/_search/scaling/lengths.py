"""The length of each variable: how far it must move before an objective notices.

An objective notices a change that is a tenth of its size. Each axis through a point of the front is
searched for that distance in its logarithm, so the cost hardly depends on how wrong the guess was.
Of the two sides the longer counts, since the other may be a wall.
"""

import numpy as np

from ..._arrays import Floats, Indices, Mask
from ..._arrays.conversion import as_array
from ..._evaluation.points import Points
from ..run import Run
from .constraints import LEEWAY, constraint_slopes

_NOTICED = 0.1
_FAINT = 1e-2  # of what is noticed: less than this over a whole side is no dependence
_PER_DISTANCE = 8.0  # a length is this many times the distance at which it is noticed
_CLOSE = 4.0  # the factor within which a distance is wanted
_STRIDE = 16.0  # the growth of a probe beyond all that has been evaluated
_LONGEST = 1e18  # times the first guess
_ROUNDS = 24
_IDLE = 1e-3  # a slope, in ranges for each unit of z
_BATCH_FLOATS = 1 << 21


def has_idle_variables(run: Run, front: Points, widths: Floats) -> bool:
    """Whether an open variable hardly matters over its guessed length, which may be far too short.

    The slopes are taken off the front, where they show curvature too.
    """
    evaluator, variables = run.evaluator, run.evaluator.variables
    z = front.Z[len(front) // 2]
    step = run.rng.choice([-0.5, 0.5], len(z))
    point = evaluator.points(variables.step_within(z, step)[None])
    if not point.finite.all():
        return True
    J = run.objective_jacobians(point.Z, point.V)[0]
    slopes = (np.abs(J) / np.maximum(widths, 1e-300)[:, None]).max(axis=0)
    return not (slopes[~variables.boxed] > _IDLE / np.sqrt(len(z))).all()


class Probe:
    """Moves one variable of `origin` at a time, by distances in the user's units.

    A move is noticed once any of the `watched` objectives notices it, or, if they must be
    `unanimous`, all of them that depend on its variable.
    """

    def __init__(
        self, run: Run, origin: Points, sizes: Floats, watched: Mask, *, unanimous: bool = False
    ):
        self._run, self._origin, self._unanimous = run, origin, unanimous
        self._watched = np.flatnonzero(watched)
        self._noticed = np.maximum(_NOTICED * sizes[watched], np.finfo(float).tiny)
        variables = run.evaluator.variables
        self._x = variables.to_user(origin.Z)[0, variables.free]
        self._rooms = self._x - variables.lb[variables.free], variables.ub[variables.free] - self._x
        self._depends = np.zeros((variables.n, len(self._watched)), bool)

    def lengths(self, rows: Indices, guess: Floats, least: Floats) -> Floats:
        """For these variables: at least `least`, or NaN where no objective gives one."""
        below, above = self._rooms[0][rows], self._rooms[1][rows]
        sides, room = np.where(above >= below, 1.0, -1.0), np.minimum(below, above)
        guess, least = guess[rows] / _PER_DISTANCE, least[rows] / _PER_DISTANCE
        found = self._search(rows, sides, np.maximum(guess, least), least)
        # The other side matters only if it is much longer, which one probe shows.
        unknown = np.isnan(found)
        beyond = np.where(unknown, np.minimum(guess, room), _CLOSE * found)
        again = unknown & (room > 0)
        tried = ~unknown & (room > beyond)
        again[tried] = self.ratios(rows[tried], -(sides * beyond)[tried])[0] < 1
        other = self._search(rows[again], -sides[again], beyond[again], least[again])
        found[again] = np.fmax(found[again], other)
        return _PER_DISTANCE * found

    def visit_ends(self) -> None:
        """Evaluate both ends of each axis within the frame's region, for the history."""
        variables = self._run.evaluator.variables
        for end in (variables.sample_lower, variables.sample_upper):
            moves = variables.to_user(end[None])[0, variables.free] - self._x
            self._values(np.flatnonzero(moves), moves[moves != 0])

    def ratios(self, rows: Indices, moves: Floats) -> tuple[Floats, Mask]:
        """Each move's change over the one that is noticed, and whether it broke a constraint by so
        much that it would be rash to go further."""
        evaluator, m = self._run.evaluator, self._run.evaluator.layout.m
        changes = np.abs(self._values(rows, moves) - self._origin.V[:, : evaluator.layout.size])
        each = changes[:, self._watched] / self._noticed
        ratios = each.max(axis=1)
        if self._unanimous:
            self._depends[rows] |= each > 0
            ratios = np.minimum(ratios, each.min(axis=1, where=self._depends[rows], initial=np.inf))
        rash = (changes[:, m:] > LEEWAY * evaluator.sizes[m:]).any(axis=1)
        return np.where(np.isnan(changes[:, 0]), np.inf, ratios), np.asarray(rash)

    def _values(self, rows: Indices, moves: Floats) -> Floats:
        evaluator, variables = self._run.evaluator, self._run.evaluator.variables
        x = self._x.copy()
        x[rows] += moves
        targets = np.clip(variables.scaled(x), variables.lower, variables.upper)
        parts, size = [np.empty((0, evaluator.layout.size))], max(_BATCH_FLOATS // len(x), 1)
        for start in range(0, len(rows), size):
            columns = rows[start : start + size]
            Z = np.repeat(self._origin.Z, len(columns), axis=0)
            Z[np.arange(len(columns)), columns] = targets[columns]
            parts.append(evaluator.values(Z)[:, : evaluator.layout.size])
        return np.concatenate(parts)

    def _search(self, rows: Indices, sides: Floats, h: Floats, least: Floats) -> Floats:
        """Secant steps on log ratio against log distance, within a bracket once there is one."""
        first = self._run.evaluator.variables.linear.scale[rows]
        room = np.where(sides > 0, self._rooms[1][rows], self._rooms[0][rows])
        most, count = np.minimum(room, _LONGEST * first), len(rows)
        h, least = np.minimum(h, most), np.minimum(least, most)
        short, long = least.copy(), np.full(count, np.inf)
        found, last_h, last_ratio = np.full((3, count), np.nan)
        going = np.arange(count)
        for _ in range(_ROUNDS):
            if len(going) == 0:
                break
            ratio, rash = np.zeros(count), np.zeros(count, bool)
            ratio[going], rash[going] = self.ratios(rows[going], (sides * h)[going])
            noticed = ratio >= 1
            short, long = np.where(noticed, short, h), np.where(noticed, h, long)
            power = np.log(ratio / last_ratio) / np.log(h / last_h)
            regular = (power > 0.5) & (power < 8)
            estimate = h * ratio ** (-1 / np.where(regular, power, 2.0))
            close = regular & (np.abs(np.log(estimate / h)) < np.log(_CLOSE))
            known = close | (long <= _CLOSE * short)
            at_end = ~noticed & (h >= most)
            levelled = (power < 0.1) & (ratio > _FAINT) & (h > last_h)
            hopeless = np.isinf(long) & (levelled | (rash & (h >= first)))
            answer = np.where(close, estimate, np.sqrt(short) * np.sqrt(long))
            whole = np.where(at_end & (h == room) & (ratio > _FAINT) & ~levelled, room, np.nan)
            found[going] = np.where(known, np.maximum(answer, least), whole)[going]
            going = going[~(known | at_end | hopeless)[going]]
            estimate = np.where(noticed, np.minimum(estimate, h / 2), np.maximum(estimate, 2 * h))
            usable = (regular | np.isnan(last_h)) & (estimate > short) & (estimate < long)
            # Until something is too short, a failure says only that this is far too long.
            middle = np.sqrt(np.maximum(short, 1e-12 * long)) * np.sqrt(long)
            last_h, last_ratio = h, ratio
            h = np.minimum(np.where(usable, estimate, middle), np.maximum(_STRIDE * h, first))
            h = np.minimum(h, most)
        return found


def lengths_from_constraints(run: Run, origin: Points, lengths: Floats) -> Floats:
    """Fill in the NaN: each is as long as it takes to undo the others in a constraint."""
    unknown, layout = np.isnan(lengths), run.evaluator.layout
    if layout.size == layout.m or not unknown.any():
        return lengths
    variables = run.evaluator.variables
    slopes = as_array(constraint_slopes(run, origin)) / variables.stretch(origin.Z)
    magnitudes = np.abs(variables.to_user(origin.Z)[0, variables.free])
    for _ in range(_ROUNDS):
        terms = (slopes * np.nan_to_num(lengths)).max(axis=1, keepdims=True)
        undoing = (terms / slopes).min(axis=0, where=(terms > 0) & (slopes > 0), initial=np.inf)
        reached = np.isnan(lengths) & (undoing < np.inf)
        if not reached.any():
            break
        lengths = np.where(reached, np.maximum(undoing, magnitudes), lengths)
    return lengths
