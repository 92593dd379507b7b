"""For each query, the least cost of any point: the core of IGD, epsilon and sampled volumes."""

import numpy as np

from libc.math cimport INFINITY

from .points cimport Points, new_vector, read_points
from .workspace cimport Workspace, new_workspace, run_tasks

cdef object FLOAT = np.dtype(float)

cdef enum Cost:
    SQUARED_DISTANCE  # sum of (p - q)^2
    SQUARED_EXCESS  # sum of max(p - q, 0)^2
    LARGEST_DIFFERENCE  # max of p - q
    LARGEST_RATIO  # max of p / q, or of q / p where p is negative
    LARGEST_PRODUCT  # max of p * q

COSTS = {
    "squared distance": SQUARED_DISTANCE,
    "squared excess": SQUARED_EXCESS,
    "difference": LARGEST_DIFFERENCE,
    "ratio": LARGEST_RATIO,
    "product": LARGEST_PRODUCT,
}

cdef enum:
    TILE = 16  # queries handled together, so that the compiler can vectorise across them
    WORK_WORTH_THREADS = 1_000_000


cdef struct Job:
    Points P, Q
    Cost cost
    double* out


cdef inline double fold(Cost cost, double total, double p, double q) noexcept nogil:
    cdef double term
    if cost == SQUARED_DISTANCE:
        return total + (p - q) * (p - q)
    if cost == SQUARED_EXCESS:
        term = max(p, q) - q
        return total + term * term
    if cost == LARGEST_DIFFERENCE:
        term = p - q
    elif cost == LARGEST_RATIO:
        term = (q if p < 0 else p) / (p if p < 0 else q)
    else:
        term = p * q
    return max(term, total)


cdef inline void scan(Cost cost, const Points* P, const double* tile, double* least) noexcept nogil:
    cdef double total[TILE]
    cdef double p
    cdef Py_ssize_t i, j, k
    for i in range(P.n):
        for k in range(TILE):
            total[k] = 0 if cost == SQUARED_DISTANCE or cost == SQUARED_EXCESS else -INFINITY
        for j in range(P.m):
            p = P.data[i * P.m + j]
            for k in range(TILE):
                total[k] = fold(cost, total[k], p, tile[j * TILE + k])
        for k in range(TILE):
            least[k] = min(total[k], least[k])


cdef int answer_tile(Workspace ws, void* data, Py_ssize_t index) except -1 nogil:
    cdef Job* job = <Job*>data
    cdef void* mark = ws.mark
    cdef Py_ssize_t j, k, m = job.P.m, start = index * TILE, count = min(TILE, job.Q.n - start)
    cdef double* tile = <double*>ws.take(m * TILE, sizeof(double))
    cdef double least[TILE]
    for k in range(TILE):
        least[k] = INFINITY
        for j in range(m):
            tile[j * TILE + k] = job.Q.data[(start + min(k, count - 1)) * m + j]
    if job.cost == SQUARED_DISTANCE:  # a literal cost leaves no branch in the loops
        scan(SQUARED_DISTANCE, &job.P, tile, least)
    elif job.cost == SQUARED_EXCESS:
        scan(SQUARED_EXCESS, &job.P, tile, least)
    elif job.cost == LARGEST_DIFFERENCE:
        scan(LARGEST_DIFFERENCE, &job.P, tile, least)
    elif job.cost == LARGEST_RATIO:
        scan(LARGEST_RATIO, &job.P, tile, least)
    else:
        scan(LARGEST_PRODUCT, &job.P, tile, least)
    for k in range(count):
        job.out[start + k] = least[k]
    ws.release(mark)
    return ws.tick(job.P.n * m * TILE)


def least_costs(F, queries, str cost, int threads):
    cdef Workspace ws = new_workspace(threads, False)
    cdef Job job
    read_points(ws, F, &job.P)
    read_points(ws, queries, &job.Q)
    if job.P.m != job.Q.m:
        raise ValueError("points and queries must have the same number of columns")
    job.cost = COSTS[cost]
    result = new_vector(job.Q.n, FLOAT, <void**>&job.out)
    with nogil:
        run_tasks(ws, answer_tile, &job, (job.Q.n + TILE - 1) // TILE,
                  <double>job.P.n * job.Q.n * job.P.m >= WORK_WORTH_THREADS)
    return result
