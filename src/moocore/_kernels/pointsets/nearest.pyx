"""The least cost of any point to each query: the core of IGD, epsilon and sampled volumes."""

import numpy as np

from libc.math cimport INFINITY

from .points cimport Points, new_vector, point, read_points
from .workspace cimport Workspace, new_workspace, run_tasks


cdef extern from "tiles.h" nogil:
    enum:
        TILE

    ctypedef enum Cost:
        SQUARED_DISTANCE
        SQUARED_EXCESS
        LARGEST_DIFFERENCE
        LARGEST_RATIO
        LARGEST_PRODUCT

    ctypedef struct Tiles:
        const double* values
        Py_ssize_t count, m, next

    double least_cost(bint avx2, Cost cost, Tiles* tiles, const double* q, double enough)
    double largest_share(bint avx2, const Tiles* tiles, const double* q)

cdef object FLOAT = np.dtype(float)
cdef dict COSTS = {
    "squared distance": SQUARED_DISTANCE,
    "squared excess": SQUARED_EXCESS,
    "product": LARGEST_PRODUCT,
}

cdef enum:
    QUERIES_PER_TASK = 32


cdef struct Job:
    Tiles tiles
    Points Q
    Cost cost
    double* out


cdef int read_job(Workspace ws, object F, object queries, Job* job) except -1:
    cdef Points P
    cdef Py_ssize_t i, j
    cdef const double* p
    cdef double* lane
    read_points(ws, F, &P)
    read_points(ws, queries, &job.Q)
    if P.m != job.Q.m:
        raise ValueError("points and queries must have the same number of columns")
    cdef Py_ssize_t count = (P.n + TILE - 1) // TILE
    cdef double* values = <double*>ws.take(count * P.m * TILE + 3, sizeof(double))
    values += (-<size_t>values) % 32 // sizeof(double)  # no load crosses a cache line
    for i in range(count * TILE):  # copies of the last point fill the last tile
        p, lane = point(&P, min(i, P.n - 1)), values + i // TILE * P.m * TILE + i % TILE
        for j in range(P.m):
            lane[j * TILE] = p[j]
    job.tiles = Tiles(values, count, P.m, 0)
    return 0


cdef int answer_queries(Workspace ws, void* data, Py_ssize_t task) except -1 nogil:
    cdef Job* job = <Job*>data
    cdef Tiles tiles = job.tiles
    cdef Py_ssize_t i
    for i in range(task * QUERIES_PER_TASK, min((task + 1) * QUERIES_PER_TASK, job.Q.n)):
        job.out[i] = least_cost(ws.avx2, job.cost, &tiles, point(&job.Q, i), -INFINITY)
    return ws.tick(QUERIES_PER_TASK * tiles.count * tiles.m * 4)


def least_costs(F, queries, str cost, int threads, bint simd=True):
    cdef Workspace ws = new_workspace(threads, simd)
    cdef Job job
    read_job(ws, F, queries, &job)
    job.cost = COSTS[cost]
    result = new_vector(job.Q.n, FLOAT, <void**>&job.out)
    with nogil:
        run_tasks(ws, answer_queries, &job, (job.Q.n + QUERIES_PER_TASK - 1) // QUERIES_PER_TASK)
    return result


cdef int answer_shares(Workspace ws, void* data, Py_ssize_t task) except -1 nogil:
    cdef Job* job = <Job*>data
    cdef Py_ssize_t i
    for i in range(task * QUERIES_PER_TASK, min((task + 1) * QUERIES_PER_TASK, job.Q.n)):
        job.out[i] = largest_share(ws.avx2, &job.tiles, point(&job.Q, i))
    return ws.tick(QUERIES_PER_TASK * job.tiles.count * job.tiles.m * 6)


def largest_shares(F, queries, int threads, bint simd=True):
    """For each query, the greatest m-th power of a point's "product" cost, over their sum."""
    cdef Workspace ws = new_workspace(threads, simd)
    cdef Job job
    cdef Py_ssize_t i, j
    read_job(ws, F, queries, &job)
    cdef double* values = <double*>job.tiles.values
    for i in range(len(F), job.tiles.count * TILE):  # copies would count twice
        for j in range(job.Q.m):
            values[(i // TILE * job.Q.m + j) * TILE + i % TILE] = 0
    result = new_vector(job.Q.n, FLOAT, <void**>&job.out)
    with nogil:
        run_tasks(ws, answer_shares, &job, (job.Q.n + QUERIES_PER_TASK - 1) // QUERIES_PER_TASK)
    return result


cdef inline void scale_query(const double* q, Py_ssize_t m, double factor,
                             double* limit) noexcept nogil:
    """The worst point whose ratio to q is `factor`. Negative values are those maximised."""
    cdef double inverse = 1 / factor
    cdef Py_ssize_t j
    for j in range(m):
        limit[j] = q[j] * (factor if q[j] > 0 else inverse)


cdef double least_ratio(bint avx2, Tiles* tiles, const double* q, double* limit) noexcept nogil:
    """Division is slow, so it is kept for the tiles that hold a point as good as the best yet."""
    cdef Tiles tile = Tiles(NULL, 1, tiles.m, 0)
    cdef double ratio, least = INFINITY
    cdef Py_ssize_t i
    for i in range(tiles.count):
        tile.values = tiles.values + i * tiles.m * TILE
        if 0 < least < INFINITY and least_cost(avx2, LARGEST_DIFFERENCE, &tile, limit, 0) > 0:
            continue
        ratio = least_cost(avx2, LARGEST_RATIO, &tile, q, 0)
        if ratio < least:
            least = ratio
            scale_query(q, tiles.m, least, limit)
    return least


cdef inline double raise_epsilon(bint avx2, Job* job, const double* q, double worst,
                                 double* limit) noexcept nogil:
    """Only the worst query matters, so a search ends at the first point that is good enough."""
    if job.cost == LARGEST_DIFFERENCE:
        return max(worst, least_cost(avx2, job.cost, &job.tiles, q, worst))
    if 0 < worst < INFINITY:
        scale_query(q, job.Q.m, worst, limit)
        if least_cost(avx2, LARGEST_DIFFERENCE, &job.tiles, limit, 0) <= 0:
            return worst
    return max(worst, least_ratio(avx2, &job.tiles, q, limit))


def epsilon(F, queries, bint multiplicative, bint simd=True):
    """The greatest, over the queries, of the least difference or ratio of any point."""
    cdef Workspace ws = new_workspace(1, simd)
    cdef Job job
    cdef Py_ssize_t i, first, batch
    cdef double worst = -INFINITY
    read_job(ws, F, queries, &job)
    job.cost = LARGEST_RATIO if multiplicative else LARGEST_DIFFERENCE
    cdef Py_ssize_t batches = (job.Q.n + QUERIES_PER_TASK - 1) // QUERIES_PER_TASK
    cdef double* limit = <double*>ws.take(job.Q.m, sizeof(double))
    with nogil:
        # Without a preview, a sorted front could raise the bar a little at every query.
        for batch in range(batches):
            first = batch * QUERIES_PER_TASK
            worst = raise_epsilon(ws.avx2, &job, point(&job.Q, first), worst, limit)
            ws.tick(job.tiles.count * job.Q.m)
        for batch in range(batches):
            first = batch * QUERIES_PER_TASK
            for i in range(first + 1, min(first + QUERIES_PER_TASK, job.Q.n)):
                worst = raise_epsilon(ws.avx2, &job, point(&job.Q, i), worst, limit)
            ws.tick(QUERIES_PER_TASK * job.tiles.count * job.Q.m)
    return worst
