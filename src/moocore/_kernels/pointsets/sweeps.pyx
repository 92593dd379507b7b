"""Filtering and ranking in two and three objectives, called x, y and z.

D holds distinct rows in lexicographic order, so a row is dominated just when an earlier one is no
worse in y and z. The `front` functions give rank 1 to every dominated row.
"""

from libc.math cimport NAN
from libc.stdint cimport int32_t
from libc.string cimport memcpy, memmove

from .bitsets cimport rank_by_bitsets
from .slots cimport Slots, insert_after, member_before, open_slots, remove_after
from .sorting cimport count_up_to
from .workspace cimport Workspace

cdef enum:
    BATCH = 8
    MOVES_PER_POINT = 128


cdef void front_2d(const double* D, Py_ssize_t n, int32_t* rank) noexcept nogil:
    cdef Py_ssize_t i
    cdef double least = D[1]
    rank[0] = 0
    for i in range(1, n):
        rank[i] = least <= D[2 * i + 1]
        least = min(least, D[2 * i + 1])


cdef int front_3d(Workspace ws, const double* D, Py_ssize_t n, int32_t* rank) except -1 nogil:
    """The sweep of Kung, Luccio and Preparata, over a staircase of the best (y, z) so far."""
    cdef void* mark = ws.mark
    cdef Py_ssize_t i, slot, before
    cdef Slots S
    open_slots(ws, D, n, &S)
    cdef double* z = <double*>ws.take(n + 2, sizeof(double))
    z[0] = z[n + 1] = NAN  # the ends neither dominate nor are dominated
    for i in range(n):
        slot = S.of_row[i]
        before = member_before(&S, slot)
        rank[i] = z[before] <= D[3 * i + 2]
        if not rank[i]:
            z[slot] = D[3 * i + 2]
            while z[S.after[before]] >= z[slot]:
                remove_after(&S, before)
            insert_after(&S, before, slot)
    ws.release(mark)
    return 0


cdef int rank_2d(Workspace ws, const double* D, Py_ssize_t n, int32_t* rank) except -1 nogil:
    """The least y of each front ascends with the rank, so bisection finds a point's front.

    A batch is bisected side by side, which hides latency; each point then climbs past any front
    that an earlier one of the batch has lowered.
    """
    cdef double* least = <double*>ws.take(n + 1, sizeof(double))
    cdef Py_ssize_t start[BATCH]
    cdef double y[BATCH]
    cdef Py_ssize_t batch, first, k, front, span, half, fronts = 0
    least[0] = NAN  # ends a climb
    for batch in range((n + BATCH - 1) // BATCH):
        first, span = batch * BATCH, fronts + 1
        for k in range(BATCH):
            start[k], y[k] = 0, D[2 * min(first + k, n - 1) + 1]
        while span > 1:
            half = span >> 1
            for k in range(BATCH):
                start[k] += half & -<Py_ssize_t>(least[start[k] + half - 1] <= y[k])
            span -= half
        for k in range(min(BATCH, n - first)):
            front = start[k]
            while least[front] <= y[k]:
                front += 1
            rank[first + k], least[front] = front, y[k]
            if front == fronts:
                fronts += 1
                least[fronts] = NAN
    return 0


cdef struct Staircase:
    double* steps  # pairs (y, z), y ascending and z descending
    int32_t size, capacity


cdef Py_ssize_t add_step(Staircase* front, Py_ssize_t start, double y, double z,
                         double** pool) noexcept nogil:
    """Put (y, z) at `start`, in place of the steps it covers; return how many others moved."""
    cdef Py_ssize_t stop = start, moved = 0
    while stop < front.size and front.steps[2 * stop + 1] >= z:
        stop += 1
    if stop == start and front.size == front.capacity:
        memcpy(pool[0], front.steps, 2 * front.size * sizeof(double))
        front.steps, front.capacity = pool[0], max(2 * front.capacity, 1)
        pool[0] += 2 * <Py_ssize_t>front.capacity
    if stop != start + 1:
        moved = front.size - stop
        memmove(front.steps + 2 * (start + 1), front.steps + 2 * stop, 2 * moved * sizeof(double))
        front.size = start + 1 + moved
    front.steps[2 * start], front.steps[2 * start + 1] = y, z
    return moved


cdef int rank_by_staircases(Workspace ws, const double* D, Py_ssize_t n,
                            int32_t* rank) except -1 nogil:
    """Bisect over the fronts, each an array of steps. Give up, returning 0, if those grow long."""
    cdef Staircase* fronts = <Staircase*>ws.take(n, sizeof(Staircase))
    cdef double* pool = <double*>ws.take(4 * n, 2 * sizeof(double))  # doubling wastes under 3/4
    cdef Py_ssize_t i, low, high, middle, below, place, count = 0, credit = 256 * MOVES_PER_POINT
    cdef double y, z
    for i in range(n):
        y, z = D[3 * i + 1], D[3 * i + 2]
        low, high, place = 0, count, 0
        while low < high:
            middle = (low + high) >> 1
            below = count_up_to(fronts[middle].steps, 2, fronts[middle].size, y)
            if below and fronts[middle].steps[2 * below - 1] <= z:
                low = middle + 1
            else:
                high, place = middle, below
        if low == count:
            fronts[low] = Staircase(<double*>D, 0, 0)
            count += 1
        rank[i] = low
        credit += MOVES_PER_POINT - add_step(fronts + low, place, y, z, &pool)
        if credit < 0:
            return 0
    return 1


cdef int rank_by_peeling(Workspace ws, double* D, Py_ssize_t n, int32_t* rank) except -1 nogil:
    """Take off fronts while they are large, and leave the rest to the bitsets. D is spoilt."""
    cdef int32_t* origin = <int32_t*>ws.take(n, sizeof(int32_t))
    cdef int32_t* deeper = <int32_t*>ws.take(n, sizeof(int32_t))
    cdef Py_ssize_t i, left, peeled = 0
    cdef bint large = True
    for i in range(n):
        origin[i] = i
    while n and large:
        front_3d(ws, D, n, deeper)
        left = 0
        for i in range(n):
            rank[origin[i]] = peeled
            if deeper[i]:
                memmove(D + 3 * left, D + 3 * i, 3 * sizeof(double))
                origin[left] = origin[i]
                left += 1
        large, n = 16 * (n - left) >= n, left
        peeled += 1
    rank_by_bitsets(ws, D, n, 3, False, deeper)
    for i in range(n):
        rank[origin[i]] = peeled + deeper[i]
    return 0


cdef int rank_3d(Workspace ws, double* D, Py_ssize_t n, int32_t* rank) except -1 nogil:
    """D may be spoilt."""
    cdef void* mark = ws.mark
    cdef bint done = rank_by_staircases(ws, D, n, rank)
    ws.release(mark)
    return 0 if done else rank_by_peeling(ws, D, n, rank)
