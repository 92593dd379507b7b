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
    bint reaches(bint avx2, const Tiles* tiles, Py_ssize_t tile, const double* q,
                 const double* factors)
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


cdef inline void set_factors(const double* q, Py_ssize_t m, double ratio,
                             double* factors) noexcept nogil:
    """What takes any query to the worst point within `ratio`. Maximised columns are negative."""
    cdef Py_ssize_t j
    for j in range(m):
        factors[j] = ratio if q[j] > 0 else 1 / ratio


cdef double least_ratio(bint avx2, Tiles* tiles, const double* q, double* factors) noexcept nogil:
    """Division is slow, so it is kept for the tiles that hold a point as good as the best yet."""
    cdef Tiles tile = Tiles(NULL, 1, tiles.m, 0)
    cdef double least = INFINITY
    cdef Py_ssize_t i
    for i in range(tiles.count):
        if least == INFINITY or reaches(avx2, tiles, i, q, factors):
            tile.values = tiles.values + i * tiles.m * TILE
            least = min(least, least_cost(avx2, LARGEST_RATIO, &tile, q, 0))
            set_factors(q, tiles.m, least, factors)
    return least


cdef inline double raise_epsilon(bint avx2, Job* job, const double* q, double worst,
                                 double* factors) noexcept nogil:
    """Only the worst query matters, so a search ends at the first point that is good enough."""
    cdef Tiles* tiles = &job.tiles
    if job.cost == LARGEST_DIFFERENCE:
        return max(worst, least_cost(avx2, job.cost, tiles, q, worst))
    for _ in range(tiles.count if worst > 0 else 0):
        if reaches(avx2, tiles, tiles.next, q, factors):
            return worst
        tiles.next = tiles.next + 1 if tiles.next + 1 < tiles.count else 0
    worst = max(worst, least_ratio(avx2, tiles, q, factors))
    set_factors(q, tiles.m, worst, factors)
    return worst


def epsilon(F, queries, bint multiplicative, bint simd=True):
    """The greatest, over the queries, of the least difference or ratio of any point."""
    cdef Workspace ws = new_workspace(1, simd)
    cdef Job job
    cdef Py_ssize_t i, first, batch
    cdef double worst = -INFINITY
    read_job(ws, F, queries, &job)
    job.cost = LARGEST_RATIO if multiplicative else LARGEST_DIFFERENCE
    cdef Py_ssize_t batches = (job.Q.n + QUERIES_PER_TASK - 1) // QUERIES_PER_TASK
    cdef double* factors = <double*>ws.take(job.Q.m, sizeof(double))
    with nogil:
        # Without a preview, a sorted front could raise the bar a little at every query.
        for batch in range(batches):
            first = batch * QUERIES_PER_TASK
            worst = raise_epsilon(ws.avx2, &job, point(&job.Q, first), worst, factors)
            ws.tick(job.tiles.count * job.Q.m)
        for batch in range(batches):
            first = batch * QUERIES_PER_TASK
            for i in range(first + 1, min(first + QUERIES_PER_TASK, job.Q.n)):
                worst = raise_epsilon(ws.avx2, &job, point(&job.Q, i), worst, factors)
            ws.tick(QUERIES_PER_TASK * job.tiles.count * job.Q.m)
    return worst
