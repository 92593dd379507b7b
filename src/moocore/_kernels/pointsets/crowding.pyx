"""Crowding distance, and thinning by it."""

import numpy as np

from libc.float cimport DBL_MAX
from libc.math cimport INFINITY, isinf
from libc.stdint cimport int32_t

from .points cimport Points, new_vector, read_points
from .sorting cimport Item, sort_column
from .workspace cimport Workspace, new_workspace

cdef object FLOAT = np.dtype(float), INDEX = np.dtype(np.intp)


cdef struct Extent:
    bint varies
    double factor  # a half where the range would overflow
    double span  # the range of the finite values, times the factor


cdef Extent measure(const Item* items, Py_ssize_t n) noexcept nogil:
    cdef Py_ssize_t first = 0, last = n - 1
    cdef Extent extent = Extent(n > 0 and items[0].value < items[last].value, 1, 1)
    while first < last and isinf(items[first].value):
        first += 1
    while first < last and isinf(items[last].value):
        last -= 1
    if first < last and items[first].value < items[last].value:
        if isinf(items[last].value - items[first].value):
            extent.factor = 0.5
        extent.span = items[last].value * extent.factor - items[first].value * extent.factor
    return extent


cdef inline double gap(double low, double high, const Extent* extent) noexcept nogil:
    return (high * extent.factor - low * extent.factor) / extent.span if low < high else 0


cdef int add_gaps(Workspace ws, const Points* P, Py_ssize_t j, double* distance) except -1 nogil:
    cdef void* mark = ws.mark
    cdef Item* items = sort_column(ws, P, j)
    cdef Extent extent = measure(items, P.n)
    cdef Py_ssize_t i
    if extent.varies:
        for i in range(1, P.n - 1):
            distance[items[i].row] += gap(items[i - 1].value, items[i + 1].value, &extent)
        distance[items[0].row] = INFINITY
        distance[items[P.n - 1].row] = INFINITY
    ws.release(mark)
    return 0


def distances(F, int threads):
    cdef Workspace ws = new_workspace(threads, False)
    cdef Points P
    cdef Py_ssize_t j
    cdef double* distance
    read_points(ws, F, &P)
    result = new_vector(P.n, FLOAT, <void**>&distance)
    with nogil:
        for j in range(P.m):
            add_gaps(ws, &P, j, distance)
    return result


cdef struct Link:
    int32_t before, after  # neighbours in one objective, or -1


cdef struct Thinning:
    Points P  # a dropped row is listed as -1
    Extent* extents
    Link* links  # n by m
    Item* heap  # the most crowded row is on top
    Py_ssize_t size


cdef int link_neighbours(Workspace ws, Thinning* T, Py_ssize_t j) except -1 nogil:
    cdef void* mark = ws.mark
    cdef Py_ssize_t i, n = T.P.n
    cdef Item* items = sort_column(ws, &T.P, j)
    T.extents[j] = measure(items, n)
    for i in range(n):
        T.links[items[i].row * T.P.m + j] = Link(
            items[i - 1].row if i else -1, items[i + 1].row if i + 1 < n else -1
        )
    ws.release(mark)
    return 0


cdef double room(const Thinning* T, Py_ssize_t row) noexcept nogil:
    """The crowding distance, except that an objective's best point outlasts its worst."""
    cdef Py_ssize_t j, m = T.P.m
    cdef double distance = 0
    cdef Link link
    for j in range(m):
        link = T.links[row * m + j]
        if not T.extents[j].varies:
            continue
        if link.before < 0:
            return INFINITY
        if link.after < 0:
            distance = INFINITY
        else:
            distance += gap(T.P.data[link.before * m + j], T.P.data[link.after * m + j],
                            T.extents + j)
    return min(distance, DBL_MAX)


cdef inline bint goes_first(Item a, Item b) noexcept nogil:
    return (a.value < b.value) | ((a.value == b.value) & (a.row > b.row))


cdef void sink(Thinning* T, Py_ssize_t at, Item item) noexcept nogil:
    cdef Py_ssize_t child = 2 * at + 1
    while child < T.size:
        if child + 1 < T.size:
            child += goes_first(T.heap[child + 1], T.heap[child])
        if not goes_first(T.heap[child], item):
            break
        T.heap[at] = T.heap[child]
        at, child = child, 2 * child + 1
    T.heap[at] = item


cdef void drop_most_crowded(Thinning* T) noexcept nogil:
    cdef Py_ssize_t j, m = T.P.m
    cdef int32_t row
    cdef Link link
    cdef double distance
    # Distances only grow, so a stale one need not be renewed until it reaches the top.
    while True:
        row = T.heap[0].row
        distance = room(T, row)
        if distance <= T.heap[0].value:
            break
        sink(T, 0, Item(distance, row, 0))
    T.size -= 1
    sink(T, 0, T.heap[T.size])
    T.P.rows[row] = -1
    for j in range(m):
        link = T.links[row * m + j]
        if link.before >= 0:
            T.links[link.before * m + j].after = link.after
        if link.after >= 0:
            T.links[link.after * m + j].before = link.before


def thin(F, Py_ssize_t keep, int threads):
    cdef Workspace ws = new_workspace(threads, False)
    cdef Thinning T
    cdef Py_ssize_t i, j, kept = 0
    cdef Py_ssize_t* out
    read_points(ws, F, &T.P)
    T.size = T.P.n
    keep = max(0, min(keep, T.size))
    result = new_vector(keep, INDEX, <void**>&out)
    with nogil:
        T.extents = <Extent*>ws.take(T.P.m, sizeof(Extent))
        T.links = <Link*>ws.take(T.size * T.P.m, sizeof(Link))
        T.heap = <Item*>ws.take(T.size, sizeof(Item))
        for j in range(T.P.m):
            link_neighbours(ws, &T, j)
        for i in range(T.size - 1, -1, -1):
            sink(&T, i, Item(room(&T, i), i, 0))
        while T.size > keep:
            drop_most_crowded(&T)
            ws.tick(100 * T.P.m)
        for i in range(T.P.n):
            if T.P.rows[i] >= 0:
                out[kept] = i
                kept += 1
    return result
