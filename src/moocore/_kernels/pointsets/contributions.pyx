"""The hypervolume that each point alone covers.

In two and three objectives one sweep finds them all, by following the least and the second least
value of the last objective: what lies between the two belongs to one point.
"""

import numpy as np

from libc.math cimport INFINITY, isnan
from libc.stdint cimport int32_t
from libc.string cimport memcpy

from .dominance cimport keep_front
from .points cimport (
    Points, covers, gather, keep_inside, new_vector, point, read_points, read_vector
)
from .slots cimport Slots, insert_after, member_before, open_slots, remove_after
from .sorting cimport reorder, sort_rows
from .volume cimport exclusive_volume
from .workspace cimport Workspace, new_workspace, run_tasks

cdef object FLOAT = np.dtype(float)


cdef void sweep_2d(const Points* P, const double* ref, double* out) noexcept nogil:
    cdef double x, y, floor = ref[1], ceiling = ref[1], since = point(P, 0)[0]
    cdef Py_ssize_t i, owner = P.rows[0]
    for i in range(P.n):
        x, y = point(P, i)[0], point(P, i)[1]
        if y >= ceiling:
            continue
        out[owner] += (x - since) * (ceiling - floor)
        since = x
        if y < floor:
            owner, floor, ceiling = P.rows[i], y, floor
        else:
            ceiling = y
    out[owner] += (ref[0] - since) * (ceiling - floor)


# From one member's y to the next's, `owner` alone has covered floor <= z < ceiling from x = since.
cdef struct Strip:
    double y, floor, ceiling, since
    int32_t owner


cdef inline void close_strip(Strip* strips, const Slots* S, Py_ssize_t slot, double x,
                             double* out) noexcept nogil:
    cdef Strip* strip = strips + slot
    cdef double width = strips[S.after[slot]].y - strip.y
    out[strip.owner] += (x - strip.since) * width * (strip.ceiling - strip.floor)
    strip.since = x


cdef int sweep_3d(Workspace ws, const Points* P, const double* ref, double* out) except -1 nogil:
    """A point lowers the strips to its right. Those left alike merge, which pays for the walk."""
    cdef Py_ssize_t i, slot, before, n = P.n
    cdef double* D = gather(ws, P)
    cdef Strip* strips = <Strip*>ws.take(n + 2, sizeof(Strip))
    cdef Strip* strip
    cdef double x, z
    cdef Slots S
    open_slots(ws, D, n, &S)
    strips[0] = Strip(S.items[0].value, ref[2], ref[2], D[0], P.rows[0])
    strips[n + 1] = Strip(ref[1], -INFINITY, -INFINITY, D[0], P.rows[0])
    for i in range(n):
        x, z, slot = D[3 * i], D[3 * i + 2], S.of_row[i]
        before = member_before(&S, slot)
        if strips[before].ceiling <= z:
            continue
        close_strip(strips, &S, before, x, out)
        strips[slot] = strips[before]
        strips[slot].y = D[3 * i + 1]
        insert_after(&S, before, slot)
        while strips[slot].ceiling > z:
            close_strip(strips, &S, slot, x, out)
            strip = strips + slot
            if z < strip.floor:
                strip.owner, strip.floor, strip.ceiling = P.rows[i], z, strip.floor
            else:
                strip.ceiling = z
            if (before and strips[before].owner == strip.owner
                    and strips[before].ceiling == strip.ceiling):
                remove_after(&S, before)
            else:
                before = slot
            slot = S.after[before]
    slot = S.after[0]
    while slot <= n:
        close_strip(strips, &S, slot, ref[0], out)
        slot = S.after[slot]
    return 0


cdef struct Job:
    const Points* counted
    const Points* front
    const double* ref
    double* out


cdef int measure_point(Workspace ws, void* data, Py_ssize_t index) except -1 nogil:
    cdef Job* job = <Job*>data
    cdef void* mark = ws.mark
    cdef const double* p = point(job.front, index)
    cdef int32_t row = job.front.rows[index]
    cdef Points others = job.counted[0]
    cdef Py_ssize_t i
    cdef double volume
    others.rows, others.n = <int32_t*>ws.take(others.n, sizeof(int32_t)), 0
    for i in range(job.counted.n):
        if job.counted.rows[i] == row:
            continue
        if covers(point(job.counted, i), p, others.m):  # a duplicate gets an exact zero
            break
        others.rows[others.n] = job.counted.rows[i]
        others.n += 1
    else:
        volume = exclusive_volume(ws, p, &others, others.m, job.ref)
        job.out[row] = 0 if volume < 0 else volume
    ws.release(mark)
    return 0


cdef int contribute(Workspace ws, Points* P, const double* ref, bint ignore_dominated,
                    double* out) except -1 nogil:
    cdef Points front = P[0]
    cdef Job job = Job(P, &front, ref, out)
    cdef Py_ssize_t i
    if ignore_dominated:
        keep_front(ws, P, True)
    else:
        reorder(P, sort_rows(ws, P))
    if P.m == 2:
        sweep_2d(P, ref, out)
    elif P.m == 3:
        sweep_3d(ws, P, ref, out)
    else:
        front.rows, front.n = <int32_t*>ws.take(P.n, sizeof(int32_t)), P.n
        memcpy(front.rows, P.rows, P.n * sizeof(int32_t))
        keep_front(ws, &front, False)
        run_tasks(ws, measure_point, &job, front.n)
    for i in range(P.n):
        if isnan(out[P.rows[i]]):  # only an overflow gives NaN
            out[P.rows[i]] = INFINITY
    return 0


def contributions(F, ref, bint ignore_dominated, int threads, bint simd=True):
    """Return None if some point spans an infinite box."""
    cdef Workspace ws = new_workspace(threads, simd)
    cdef Points P
    cdef double* out
    cdef bint unbounded
    read_points(ws, F, &P)
    cdef const double* corner = read_vector(ref, P.m)
    result = new_vector(P.n, FLOAT, <void**>&out)
    with nogil:
        unbounded = keep_inside(&P, corner)
        if P.n and not unbounded:
            contribute(ws, &P, corner, ignore_dominated, out)
    return None if unbounded else result
