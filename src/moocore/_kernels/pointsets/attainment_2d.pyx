"""Attainment surfaces in two objectives, x and y, in time close to that of writing them down.

Sweep along x, and keep each set's least y so far in a sorted array, the ladder. Rung k is then the
height of the surface that k + 1 sets attain. A point lowers its set's y, which moves the rungs
between the new value and the old up by one place: each of those surfaces gains a corner.

One sweep counts the corners, and a second writes them.
"""

cimport numpy as cnp
from libc.math cimport INFINITY, NAN
from libc.stdint cimport int32_t
from libc.string cimport memmove

from ..common.arrays cimport doubles, new_table
from .groups cimport Sets, read_ranks, read_sets
from .sorting cimport Item, count_below, count_up_to, sort_column
from .workspace cimport Workspace, new_workspace

cnp.import_array()


# A set's least y falls from `old`, which is NaN at first, and rungs `low` to `high` change.
cdef struct Move:
    double x, y, old
    int32_t low, high, set


cdef struct Ladder:
    double* rungs
    Py_ssize_t size


cdef struct Sweep:
    Move* moves
    Py_ssize_t n_moves, n_sets, n_surfaces
    const Py_ssize_t* rung_of  # each surface that is asked for, in rising order
    Py_ssize_t* first  # for each rung, the first surface on it or above
    double* heights  # of each surface's last corner
    Py_ssize_t* ends  # each surface's next row
    Ladder ladder
    # The third column holds `labels`, or else compares the first `n_left` sets with the rest.
    const double* labels
    Py_ssize_t n_left
    double scale
    Ladder left
    bint distinct  # whether a corner of several surfaces counts for the first alone


cdef inline void locate(const Ladder* ladder, Move* move) noexcept nogil:
    if move.old != move.old:
        move.high = ladder.size
    else:
        move.high = count_below(ladder.rungs, 1, ladder.size, move.old)
    move.low = count_up_to(ladder.rungs, 1, move.high, move.y) if move.high else 0


cdef inline void climb(Ladder* ladder, const Move* move) noexcept nogil:
    cdef double* rung = ladder.rungs + move.low
    memmove(rung + 1, rung, (move.high - move.low) * sizeof(double))
    rung[0] = move.y
    ladder.size += move.high == ladder.size


cdef int list_moves(Workspace ws, const Sets* S, Sweep* W) except -1 nogil:
    cdef Item* items = sort_column(ws, &S.P, 0)
    cdef double* least = <double*>ws.take(S.count, sizeof(double))
    cdef Py_ssize_t i, row, number
    cdef double y
    W.moves, W.n_moves = <Move*>ws.take(S.P.n, sizeof(Move)), 0
    for number in range(S.count):
        least[number] = NAN
    for i in range(S.P.n):
        row = items[i].row
        number, y = S.of_row[row], S.P.data[2 * row + 1]
        if not least[number] <= y:
            W.moves[W.n_moves] = Move(items[i].value, y, least[number], 0, 0, number)
            W.n_moves += 1
            least[number] = y
    return 0


cdef int open_sweep(Workspace ws, const Sets* S, const Py_ssize_t* rung_of, Py_ssize_t n_surfaces,
                    Sweep* W) except -1 nogil:
    cdef Py_ssize_t rung, surface = 0
    list_moves(ws, S, W)
    W.n_sets, W.rung_of, W.n_surfaces = S.count, rung_of, n_surfaces
    W.first = <Py_ssize_t*>ws.take(S.count + 1, sizeof(Py_ssize_t))
    W.heights = <double*>ws.take(n_surfaces, sizeof(double))
    W.ends = <Py_ssize_t*>ws.take(n_surfaces, sizeof(Py_ssize_t))
    W.ladder.rungs = <double*>ws.take(S.count, sizeof(double))
    W.left.rungs = <double*>ws.take(S.count, sizeof(double))
    for rung in range(S.count + 1):
        while surface < n_surfaces and rung_of[surface] < rung:
            surface += 1
        W.first[rung] = surface
    return 0


cdef inline void add_labelled(Sweep* W, double x, Py_ssize_t low, Py_ssize_t high,
                              double* out) noexcept nogil:
    cdef Py_ssize_t surface
    cdef double* row
    cdef double y
    for surface in range(W.first[low], W.first[high + 1]):
        y = W.ladder.rungs[W.rung_of[surface]]
        if not W.heights[surface] <= y:
            if out != NULL:
                row = out + 3 * W.ends[surface]
                row[0], row[1], row[2] = x, y, W.labels[surface]
            W.heights[surface] = y
            W.ends[surface] += 1


cdef inline void add_compared(Sweep* W, double x, Py_ssize_t low, Py_ssize_t high,
                              double* out) noexcept nogil:
    cdef const double* rungs = W.ladder.rungs
    cdef double y, previous = NAN, n_left = W.n_left, n_right = W.n_sets - W.n_left
    cdef Py_ssize_t rung, total = low, left = 0
    cdef double* row
    if out != NULL:
        left = count_below(W.left.rungs, 1, W.left.size, rungs[low])
    for rung in range(low, high + 1):
        y = rungs[rung]
        if W.heights[rung] <= y:
            continue
        W.heights[rung] = y
        if W.distinct and y == previous:
            continue
        previous = y
        if out != NULL:
            while total < W.ladder.size and rungs[total] <= y:
                total += 1
            while left < W.left.size and W.left.rungs[left] <= y:
                left += 1
            row = out + 3 * W.ends[rung]
            row[0], row[1] = x, y
            row[2] = W.scale * (left * n_right - (total - left) * n_left) / (n_left * n_right)
        W.ends[rung] += 1


cdef int sweep(Workspace ws, Sweep* W, double* out) except -1 nogil:
    """Advance `ends` by each surface's corners. Unless `out` is null, write them too."""
    cdef Py_ssize_t i, low = W.n_sets, high = 0
    cdef Move move
    W.ladder.size = W.left.size = 0
    for i in range(W.n_surfaces):
        W.heights[i] = NAN
    for i in range(W.n_moves):
        if out == NULL:
            locate(&W.ladder, W.moves + i)
        move = W.moves[i]
        climb(&W.ladder, &move)
        low, high = min(low, move.low), max(high, move.high)
        if out != NULL and move.set < W.n_left:
            locate(&W.left, &move)
            climb(&W.left, &move)
        if i + 1 == W.n_moves or W.moves[i + 1].x != move.x:
            if W.labels != NULL:
                add_labelled(W, move.x, low, high, out)
            else:
                add_compared(W, move.x, low, high, out)
            ws.tick(16 + high - low)
            low, high = W.n_sets, 0
    return 0


cdef object corners(Workspace ws, Sweep* W):
    """Rows of x, y and the third column, surface after surface. `ends` marks where each stops."""
    cdef Py_ssize_t i, total = 0
    cdef double* out
    with nogil:
        for i in range(W.n_surfaces):
            W.ends[i] = 0
        sweep(ws, W, NULL)
        for i in range(W.n_surfaces):
            W.ends[i], total = total, total + W.ends[i]
    result = new_table(total, 3, &out)
    with nogil:
        sweep(ws, W, out)
    return result


cdef int read_planar_sets(Workspace ws, object F, object sets, Py_ssize_t count,
                          Sets* S) except -1:
    read_sets(ws, F, sets, count, S)
    if S.P.m != 2:
        raise ValueError("points must have two columns")
    return 0


def surfaces(F, sets, Py_ssize_t count, ranks, labels):
    """The corners of the surfaces that `ranks` + 1 sets attain, with their `labels`."""
    cdef Workspace ws = new_workspace(1, False)
    cdef Sets S
    cdef Sweep W
    cdef Py_ssize_t n_surfaces = len(ranks)
    read_planar_sets(ws, F, sets, count, &S)
    cdef const Py_ssize_t* rung_of = read_ranks(ranks, count)
    W.labels, W.n_left = doubles(labels, n_surfaces), 0
    with nogil:
        open_sweep(ws, &S, rung_of, n_surfaces, &W)
    return corners(ws, &W)


cdef double* add_slabs(const double* lower, const double* upper, const double* end,
                       double* out) noexcept nogil:
    """Cut what lies between two surfaces, which follow each other, at every height of either."""
    cdef const double* lower_end = upper
    cdef double right, bottom, top = INFINITY
    while lower < lower_end:
        while upper < end and upper[1] >= top:
            upper += 3
        right = upper[0] if upper < end else INFINITY
        bottom = max(lower[1], upper[1]) if upper < end else lower[1]
        if lower[0] < right and bottom < top:
            out[0], out[1], out[2], out[3], out[4] = lower[0], bottom, right, top, lower[2]
            out += 5
        top = bottom
        if top == lower[1]:
            lower += 3
    return out


def differences(F, sets, Py_ssize_t count, Py_ssize_t n_left, double scale, bint rectangles):
    """`scale` times the share of the first `n_left` sets that attain a place, less the others'.

    The places are the corners of all surfaces, or the rectangles between one and the next.
    """
    cdef Workspace ws = new_workspace(1, False)
    cdef Sets S
    cdef Sweep W
    cdef Py_ssize_t i
    cdef double* out
    read_planar_sets(ws, F, sets, count, &S)
    if not 0 < n_left < count:
        raise ValueError("each side needs a set")
    cdef Py_ssize_t* rung_of = <Py_ssize_t*>ws.take(count, sizeof(Py_ssize_t))
    for i in range(count):
        rung_of[i] = i
    W.labels, W.n_left, W.scale, W.distinct = NULL, n_left, scale, not rectangles
    with nogil:
        open_sweep(ws, &S, rung_of, count, &W)
    found = corners(ws, &W)
    if not rectangles:
        return found
    cdef const double* rows = <double*>cnp.PyArray_DATA(found)
    result = new_table(2 * len(found), 5, &out)  # a corner ends at most two rectangles
    cdef double* start = out
    with nogil:
        for i in range(count - 1):
            out = add_slabs(rows + 3 * (W.ends[i - 1] if i else 0), rows + 3 * W.ends[i],
                            rows + 3 * W.ends[i + 1], out)
    result.resize(((out - start) // 5, 5), refcheck=False)
    return result
