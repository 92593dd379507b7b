"""Points that belong to several sets, such as the fronts of several runs."""

cimport numpy as cnp
from libc.stdint cimport INT32_MAX, int32_t, uint8_t
from libc.string cimport memset

from ..common.arrays cimport indices, new_array, new_indices
from .dominance cimport keep_front
from .points cimport Points, read_points
from .sorting cimport Item, sort_column
from .workspace cimport Workspace, new_workspace

cnp.import_array()


def number_sets(labels):
    """For a column of labels: each one's place among the distinct labels, and their number."""
    cdef Workspace ws = new_workspace(1, False)
    cdef Points P
    cdef Py_ssize_t* numbers
    cdef Py_ssize_t i, count = 0
    cdef Item* items
    read_points(ws, labels, &P)
    result = new_indices(P.n, &numbers)
    with nogil:
        items = sort_column(ws, &P, 0)
        for i in range(P.n):
            count += i == 0 or items[i].value != items[i - 1].value
            numbers[items[i].row] = count - 1
    return result, count


cdef int read_sets(Workspace ws, object F, object sets, Py_ssize_t count, Sets* S) except -1:
    read_points(ws, F, &S.P)
    if not 0 <= count <= INT32_MAX // 2:
        raise ValueError("there must be fewer than 2**30 sets")
    S.of_row, S.count = indices(sets, S.P.n, count), count
    return 0


cdef const Py_ssize_t* read_ranks(object ranks, Py_ssize_t count) except NULL:
    """The surfaces that are asked for: rank k is the one that k + 1 of `count` sets attain."""
    cdef const Py_ssize_t* data = indices(ranks, len(ranks), count)
    cdef Py_ssize_t i
    for i in range(1, len(ranks)):
        if data[i] < data[i - 1]:
            raise ValueError("ranks must be in order")
    return data


cdef int32_t* list_by_set(Workspace ws, const Sets* S, int32_t* listed) except NULL nogil:
    """Write to `listed` the places in S's list, set by set and in order; return each set's end."""
    cdef int32_t* ends = <int32_t*>ws.take(S.count + 1, sizeof(int32_t))
    cdef Py_ssize_t i, number
    memset(ends, 0, (S.count + 1) * sizeof(int32_t))
    for i in range(S.P.n):
        ends[S.of_row[S.P.rows[i]] + 1] += 1
    for i in range(S.count):
        ends[i + 1] += ends[i]
    for i in range(S.P.n):
        number = S.of_row[S.P.rows[i]]
        listed[ends[number]] = i
        ends[number] += 1
    return ends


def nondominated_within(F, sets, Py_ssize_t count, bint keep_weakly, int threads):
    cdef Workspace ws = new_workspace(threads, True)
    cdef Sets S
    cdef Py_ssize_t i, number, start = 0
    cdef uint8_t* mask
    read_sets(ws, F, sets, count, &S)
    result = new_array(cnp.NPY_BOOL, S.P.n, &mask)
    cdef Points one = S.P
    cdef int32_t* listed = <int32_t*>ws.take(S.P.n, sizeof(int32_t))
    cdef int32_t* ends = list_by_set(ws, &S, listed)
    with nogil:
        memset(mask, 0, S.P.n)
        for number in range(count):
            one.rows, one.n, start = listed + start, ends[number] - start, ends[number]
            keep_front(ws, &one, keep_weakly)
            for i in range(one.n):
                mask[one.rows[i]] = True
    return result
