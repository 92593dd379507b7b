"""Attainment surfaces in three objectives, x, y and z, each built from the one before.

Sweep along z. A point gains for its set a patch of the plane (x, y): its quadrant, less what the
set attained before. Within that patch, whatever t sets attained is now attained by t + 1. So the
corners of surface t + 1 are those of surface t, pushed into the quadrant of each point in turn,
that lie in its patch and are not covered yet.

A surface is a log of corners, each with the point that made it, and replaying the log gives its
staircase at any moment. Only two staircases exist at once, so scratch is linear in the input and
the answer. x and y are compared by their places among the distinct values.
"""

cimport numpy as cnp
from libc.stdint cimport INT32_MAX, int32_t
from libc.string cimport memcpy, memmove

from ..common.arrays cimport doubles, new_table
from .groups cimport Sets, list_by_set, read_ranks, read_sets
from .points cimport Points, gather, list_rows
from .slots cimport Slots, empty_slots, insert_after, member_before, remove_after
from .sorting cimport Item, reorder, sort_column
from .workspace cimport Workspace, new_workspace

cnp.import_array()


cdef struct Place:
    int32_t x, y


cdef struct Corner:
    int32_t x, y, point
    bint shown  # false if a better corner came at the same z


cdef struct Log:
    Corner* corners
    Py_ssize_t size, capacity


cdef struct Staircase:
    Slots slots  # its x
    int32_t* y
    Py_ssize_t* entry  # in the log
    Py_ssize_t end


cdef struct Space:
    Py_ssize_t n
    const double* points  # in order of z
    Place* places
    double* values[2]  # of x and y at each place
    # A patch runs from each of its steps' x to the next's, and up from the point to that step's y.
    Place** patches  # null for a point that gains nothing; the last step is at the point's y


cdef int open_staircase(Workspace ws, Py_ssize_t n, Staircase* C) except -1 nogil:
    empty_slots(ws, n, &C.slots)
    C.y = <int32_t*>ws.take(n + 2, sizeof(int32_t))
    C.entry = <Py_ssize_t*>ws.take(n + 2, sizeof(Py_ssize_t))
    C.y[0], C.y[n + 1], C.end = INT32_MAX, 0, n + 1
    return 0


cdef inline void clear(Staircase* C) noexcept nogil:
    while C.slots.after[0] != C.end:
        remove_after(&C.slots, 0)


cdef inline Py_ssize_t step_at(const Staircase* C, int32_t x) noexcept nogil:
    return member_before(&C.slots, x + 1)


cdef inline void add_step(Staircase* C, Py_ssize_t step, int32_t x, int32_t y) noexcept nogil:
    """`step` is the one at x, and is higher than y."""
    while C.y[C.slots.after[step]] >= y:
        remove_after(&C.slots, step)
    if step != x:
        insert_after(&C.slots, step, x)
    C.y[x] = y


cdef Py_ssize_t place_points(Workspace ws, Sets* S, Space* V) except -1 nogil:
    """Put S in order of z; return the number of distinct x."""
    cdef Points ordered
    cdef Item* items
    cdef Py_ssize_t i, axis, count = 0
    reorder(&S.P, sort_column(ws, &S.P, 2))
    V.n, V.points = S.P.n, gather(ws, &S.P)
    V.places = <Place*>ws.take(V.n, sizeof(Place))
    list_rows(ws, V.points, V.n, 3, &ordered)
    for axis in range(1, -1, -1):
        V.values[axis], count = <double*>ws.take(V.n + 1, sizeof(double)), 0
        items = sort_column(ws, &ordered, axis)
        for i in range(V.n):
            count += i == 0 or items[i].value != items[i - 1].value
            V.values[axis][count] = items[i].value
            if axis:
                V.places[items[i].row].y = count
            else:
                V.places[items[i].row].x = count
    return count


cdef int find_patches(Workspace ws, const Sets* S, Space* V, Staircase* own) except -1 nogil:
    cdef int32_t* listed = <int32_t*>ws.take(V.n, sizeof(int32_t))
    cdef int32_t* ends = list_by_set(ws, S, listed)
    cdef Py_ssize_t number, i, step, covered
    cdef Place p
    cdef Place* out = <Place*>ws.take(3 * V.n, sizeof(Place))  # a step is covered only once
    V.patches = <Place**>ws.take(V.n, sizeof(Place*))
    for number in range(S.count):
        for i in range(ends[number - 1] if number else 0, ends[number]):
            p, V.patches[listed[i]] = V.places[listed[i]], NULL
            step = step_at(own, p.x)
            if own.y[step] <= p.y:
                continue
            V.patches[listed[i]], out[0] = out, Place(p.x, own.y[step])
            covered = own.slots.after[step]
            while own.y[covered] > p.y:
                out += 1
                out[0] = Place(covered, own.y[covered])
                covered = own.slots.after[covered]
            out[1] = Place(covered, p.y)
            out += 2
            add_step(own, step, p.x, p.y)
        clear(own)
    return 0


cdef int grow(Workspace ws, Log* log) except -1 nogil:
    cdef Corner* corners = <Corner*>ws.take(2 * log.capacity, sizeof(Corner))
    memcpy(corners, log.corners, log.size * sizeof(Corner))
    log.corners, log.capacity = corners, 2 * log.capacity
    return 0


cdef inline int offer(Workspace ws, Staircase* C, Log* log, Py_ssize_t same_z, Py_ssize_t point,
                      int32_t x, int32_t y) except -1 nogil:
    """Log a corner unless it is covered. Entries from `same_z` on are at the present z."""
    cdef Py_ssize_t step = step_at(C, x), covered
    if C.y[step] <= y:
        return 0
    covered = step if step == x else C.slots.after[step]
    while C.y[covered] >= y:
        if C.entry[covered] >= same_z:
            log.corners[C.entry[covered]].shown = False
        covered = C.slots.after[covered]
    add_step(C, step, x, y)
    if log.size == log.capacity:
        grow(ws, log)
    log.corners[log.size], C.entry[x] = Corner(x, y, point, True), log.size
    log.size += 1
    return 0


cdef int add_surface(Workspace ws, const Space* V, Log* log, Py_ssize_t start, Staircase* lower,
                     Staircase* upper) except -1 nogil:
    """Append the surface after the one logged from `start`."""
    cdef Py_ssize_t i, step, walked, stop = log.size, same_z = log.size
    cdef const Place* patch
    cdef Corner corner
    cdef Place p
    cdef int32_t x
    for i in range(V.n):
        if i and V.points[3 * i + 2] != V.points[3 * i - 1]:
            same_z = log.size
        if V.patches[i] == NULL:
            continue
        while start < stop and log.corners[start].point < i:
            corner = log.corners[start]
            add_step(lower, step_at(lower, corner.x), corner.x, corner.y)
            start += 1
        p, patch, walked = V.places[i], V.patches[i], 0
        x, step = p.x, step_at(lower, p.x)
        while patch.y > p.y:
            if lower.y[step] < patch.y:
                offer(ws, upper, log, same_z, i, x, max(lower.y[step], p.y))
                if lower.y[step] <= p.y:
                    break
            x = step = lower.slots.after[step]
            while patch.y > p.y and patch[1].x <= x:
                patch += 1
            walked += 1
        ws.tick(16 + 8 * walked)
    clear(lower)
    clear(upper)
    return 0


cdef Py_ssize_t* log_surfaces(Workspace ws, Sets* S, const Py_ssize_t* ranks, Py_ssize_t count,
                              Space* V, Log* log) except NULL nogil:
    """Leave in the log the surfaces of the given ranks; return where each starts and stops."""
    cdef Py_ssize_t* spans = <Py_ssize_t*>ws.take(2 * count, sizeof(Py_ssize_t))
    cdef Py_ssize_t stop, rank, start = 0, done = 0, distinct_x = place_points(ws, S, V)
    cdef Staircase lower, upper
    cdef bint wanted = True
    open_staircase(ws, distinct_x, &lower)
    open_staircase(ws, distinct_x, &upper)
    find_patches(ws, S, V, &lower)
    log[0] = Log(<Corner*>ws.take(4 * V.n + 1, sizeof(Corner)), 0, 4 * V.n + 1)
    for rank in range(ranks[count - 1] + 1 if count else 0):
        stop = log.size
        lower.y[0] = INT32_MAX if rank else 0  # before the first surface lies the whole plane
        add_surface(ws, V, log, start, &lower, &upper)
        if wanted:
            start = stop
        else:  # the surface before has served its purpose
            memmove(log.corners + start, log.corners + stop, (log.size - stop) * sizeof(Corner))
            log.size -= stop - start
        wanted = False
        while done < count and ranks[done] == rank:
            spans[2 * done], spans[2 * done + 1], wanted = start, log.size, True
            done += 1
    return spans


def surfaces(F, sets, Py_ssize_t count, ranks, labels):
    """The corners of the surfaces that `ranks` + 1 sets attain, with their `labels`."""
    cdef Workspace ws = new_workspace(1, False)
    cdef Sets S
    cdef Space V
    cdef Log log
    cdef Corner corner
    cdef Py_ssize_t i, surface, total = 0, n_surfaces = len(ranks)
    cdef Py_ssize_t* spans
    cdef double* out
    read_sets(ws, F, sets, count, &S)
    cdef const Py_ssize_t* rank_of = read_ranks(ranks, count)
    cdef const double* label = doubles(labels, n_surfaces)
    if S.P.m != 3:
        raise ValueError("points must have three columns")
    with nogil:
        spans = log_surfaces(ws, &S, rank_of, n_surfaces, &V, &log)
        for surface in range(n_surfaces):
            for i in range(spans[2 * surface], spans[2 * surface + 1]):
                total += log.corners[i].shown
    result = new_table(total, 4, &out)
    with nogil:
        for surface in range(n_surfaces):
            for i in range(spans[2 * surface], spans[2 * surface + 1]):
                corner = log.corners[i]
                if corner.shown:
                    out[0], out[1] = V.values[0][corner.x], V.values[1][corner.y]
                    out[2], out[3] = V.points[3 * <Py_ssize_t>corner.point + 2], label[surface]
                    out += 4
    return result
