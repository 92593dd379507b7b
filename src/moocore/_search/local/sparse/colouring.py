"""A sparse Hessian from a few differences of Jacobians, and the search for its pattern.

A slope changes, to the last bit, only if a variable that it depends on has moved. So the variables
are halved again and again, and for each slope we keep the blocks that change it. Blocks that no
slope has in common are moved together, which makes the cost logarithmic in their number.
"""

from collections.abc import Callable

import numpy as np

from ...._arrays import Floats, Indices, Mask
from ...._evaluation.grouped import colour_columns

# A variable that meets more others is *dense*, and gets a move of its own. With more such
# variables, or more colours, differences would cost more than quasi-Newton updates lose.
_MOST_NEIGHBOURS, _MOST_DENSE, _MOST_COLOURS = 24, 12, 60
_MOST_PROBES = 1500


class Colouring:
    """`places` has the row and column of each term, one for each pair of variables. A move of the
    variables with one of the `colours` changes that row's slope through that column alone."""

    def __init__(self, rows: Indices, columns: Indices, dense: Mask, nonlinear: Mask):
        n, own = len(dense), np.flatnonzero(dense)
        sparse = ~dense[columns]
        rows, columns, each = rows[sparse], columns[sparse], np.flatnonzero(nonlinear & ~dense)
        keys = np.unique(np.concatenate([rows * n + columns, columns * n + rows]))
        rows, columns = np.divmod(keys, n)
        self.colours = np.full(n, -1)
        self.colours[each] = colour_columns(rows, columns, n, n)[each]
        self.colours[own] = self.colours.max() + 1 + np.arange(len(own))
        self.count = int(self.colours.max()) + 1
        upper, (first, second) = rows <= columns, np.triu_indices(len(own))
        self.places = (
            np.concatenate([rows[upper], np.tile(each, len(own)), own[first]]),
            np.concatenate([columns[upper], np.repeat(own, len(each)), own[second]]),
        )
        self._moves = self.colours[self.places[1]]

    def moved(self, z: Floats, targets: Floats) -> Floats:
        """A point for each colour, with its variables at their `targets`."""
        return np.where(self.colours == np.arange(self.count)[:, None], targets, z)

    def terms(self, changes: Floats, steps: Floats) -> Floats:
        """From the change in the gradient at each moved point."""
        rows, columns = self.places
        return np.nan_to_num(changes[self._moves, rows] / steps[columns], posinf=0, neginf=0)


def find_colouring(changed_by: Callable[[Mask], Mask], n: int) -> Colouring | None:
    """`changed_by(moved)` marks the slopes that change when those variables move. Returns None if
    the Hessian is too dense."""
    nonlinear = changed_by(np.ones(n, bool))
    members, dense, probes = np.flatnonzero(nonlinear), np.zeros(n, bool), 0
    rows, blocks = members, np.zeros(len(members), np.intp)
    small = len(members) <= _MOST_COLOURS
    for shift in reversed(range(max(len(members) - 1, 0).bit_length())):
        block_of = np.arange(len(members)) >> shift
        rows, blocks = rows.repeat(2), (2 * blocks[:, None] + np.arange(2)).ravel()
        rows, blocks = rows[blocks <= block_of[-1]], blocks[blocks <= block_of[-1]]
        colours = colour_columns(rows, blocks, n, int(block_of[-1]) + 1)
        probes += int(colours.max()) + 1
        if probes > _MOST_PROBES:
            return None
        kept, of_pairs = np.zeros(len(rows), bool), colours[blocks]
        for colour in np.unique(of_pairs):
            moved = np.zeros(n, bool)
            moved[members] = colours[block_of] == colour
            kept |= (of_pairs == colour) & changed_by(moved)[rows]
        dense |= np.bincount(rows[kept], minlength=n) > _MOST_NEIGHBOURS
        if not small and np.count_nonzero(dense) > _MOST_DENSE:
            return None
        kept &= ~dense[rows]
        rows, blocks = rows[kept], blocks[kept]
    colouring = Colouring(rows, members[blocks], dense, nonlinear)
    return colouring if colouring.count <= _MOST_COLOURS else None
