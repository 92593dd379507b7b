"""The children of differential evolution (Storn and Price, "Differential Evolution: A Simple and
Efficient Heuristic for Global Optimization over Continuous Spaces").

The difference of two members has a length and direction in which the population is spread. Added
whole to a parent, it is *turned* with the problem. Taken a few variables at a time, from a third
member, it suits variables that act separately. Mates that are near the parent in the objectives
differ along the front, and fill it; any others explore. A *kick*, whose right length is unknown and
so drawn from several decades, brings back what the population has lost.
"""

import numpy as np

from libc.math cimport pow
from libc.stdint cimport uint64_t

from ...common.vectors cimport add_scaled, set_scaled, squared_distance


cdef struct Breeder:
    uint64_t state
    const double* Z
    const double* U
    Py_ssize_t size, n, m, rivals
    double near, kicked, decades


cdef inline double uniform(Breeder* b) noexcept nogil:
    """SplitMix64."""
    b.state += 0x9E3779B97F4A7C15ULL
    cdef uint64_t z = b.state
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9ULL
    z = (z ^ (z >> 27)) * 0x94D049BB133111EBULL
    return ((z ^ (z >> 31)) >> 11) / 9007199254740992.0


cdef inline Py_ssize_t below(Breeder* b, Py_ssize_t count) noexcept nogil:
    return min(<Py_ssize_t>(uniform(b) * count), count - 1)


cdef const double* mate(Breeder* b, Py_ssize_t parent, Py_ssize_t rivals) noexcept nogil:
    """The nearest to the parent of so many members, drawn at random."""
    cdef Py_ssize_t other, best = parent
    cdef double distance, least = 1e308
    for _ in range(rivals):
        other = below(b, b.size)
        distance = squared_distance(b.U + parent * b.m, b.U + other * b.m, b.m)
        if distance < least:
            least, best = distance, other
    return b.Z + best * b.n


cdef void breed(Breeder* b, bint turned, double* child) noexcept nogil:
    cdef Py_ssize_t i, n = b.n, parent = below(b, b.size)
    cdef Py_ssize_t rivals = b.rivals if uniform(b) < b.near else 1
    cdef const double* first = mate(b, parent, rivals)
    cdef const double* second = mate(b, parent, rivals)
    cdef const double* donor = mate(b, parent, rivals)
    cdef double factor = uniform(b), rate = uniform(b) / 2, kick = pow(10, -b.decades * uniform(b))
    cdef bint kicked = uniform(b) < b.kicked
    set_scaled(child, 1, b.Z + parent * n, n)
    if turned:
        add_scaled(child, factor, first, n)
        add_scaled(child, -factor, second, n)
        for i in range(n if kicked or first == second else 0):
            child[i] += kick / n * (uniform(b) - uniform(b))
        return
    factor *= uniform(b) < 0.5
    for i in range(n):
        if uniform(b) < rate:
            child[i] = donor[i] + factor * (first[i] - second[i])
    if kicked or squared_distance(child, b.Z + parent * n, n) == 0:
        i = below(b, n)
        child[i] += 2 * kick * (uniform(b) - uniform(b))


def children(
    const double[:, ::1] Z,
    const double[:, ::1] U,
    Py_ssize_t count,
    uint64_t seed,
    double near,
    Py_ssize_t rivals,
    double kicked,
    double decades,
):
    """Children of the rows of Z, whose scaled objectives are U. They may lie outside the bounds.

    Every second one is turned, from the second on. A share `near` have mates that are each the
    nearest of `rivals` members. A share `kicked` take a kick, of a length from 1 down through so
    many `decades`.
    """
    cdef Py_ssize_t k
    if Z.shape[0] != U.shape[0] or min(Z.shape[0], Z.shape[1], U.shape[1]) < 1:
        raise ValueError("Z and U must have the same rows, and neither may be empty")
    cdef Breeder b = Breeder(
        seed, &Z[0, 0], &U[0, 0], Z.shape[0], Z.shape[1], U.shape[1], rivals, near, kicked, decades
    )
    bred = np.empty((count, b.n))
    cdef double[:, ::1] out = bred
    with nogil:
        for k in range(count):
            breed(&b, k % 2, &out[k, 0])
    return bred
