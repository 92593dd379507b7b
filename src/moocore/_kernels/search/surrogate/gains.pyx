"""A greedy choice of points by their expected gain in hypervolume, for any number of objectives.

Points are given by their heights h, how far each objective is below the reference point. A ray
from there, along a unit vector u, leaves the box that a point dominates after min(h / u). The
hypervolume is proportional to the mean over all rays of the m-th power of the longest such reach
(Deng and Zhang, "Approximating hypervolume and hypervolume contributions using polar coordinate").

Candidates come as draws. Draw s of every candidate belongs to one possible world, which keeps its
own reaches, so a copy of a chosen point gains nothing. Gains only fall as points are chosen, so
only the candidate with the highest bound is ever measured again. A ray on which it has
fallen behind stays lost, so once it leads on few, only those are looked at.
"""

from libc.stdint cimport INT32_MAX, int32_t
from libc.string cimport memcpy

import numpy as np

from ...common.vectors cimport fill

cdef extern from "wide.h":
    ctypedef void wide "WIDE_VOID"

cdef Py_ssize_t FEW = 16  # a list is kept of one ray in so many, at most

cdef enum:
    BLOCK = 32  # rays that are passed over at once if none of them leads


cdef struct Rays:
    const double* inverse  # 1 / u, (m, count)
    Py_ssize_t m, count
    # Scratch, for one point: its reach on each ray, and the rays on which that is the longest.
    double* reach
    int32_t* ahead


cdef object open_rays(const double[:, ::1] inverse_rays, Rays* rays):
    """Returns the owners of the scratch."""
    cdef Py_ssize_t m = inverse_rays.shape[0], count = inverse_rays.shape[1]
    if m < 1 or not 0 < count < INT32_MAX:
        raise ValueError("there must be an objective and a ray")
    cdef double[::1] reach = np.empty(count)
    cdef int32_t[::1] ahead = np.empty(count, np.int32)
    rays[0] = Rays(&inverse_rays[0, 0], m, count, &reach[0], &ahead[0])
    return reach, ahead


cdef wide measure(const Rays* rays, const double* h) noexcept nogil:
    cdef Py_ssize_t j, r, count = rays.count
    cdef double* reach = rays.reach
    cdef const double* inverse
    cdef double height
    fill(reach, 1e300, count)
    for j in range(rays.m):
        inverse, height = rays.inverse + j * count, h[j]
        for r in range(count):
            reach[r] = min(reach[r], height * inverse[r])


cdef wide extend(double* longest, const double* reach, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t r
    for r in range(count):
        longest[r] = max(longest[r], reach[r])


cdef wide list_ahead(const Rays* rays, const double* longest, int32_t* count) noexcept nogil:
    """Fill rays.ahead from rays.reach, and `count` them."""
    cdef Py_ssize_t block, r, first, end, leading, found = 0
    cdef const double* reach = rays.reach
    for block in range((rays.count + BLOCK - 1) // BLOCK):
        first, end, leading = block * BLOCK, min((block + 1) * BLOCK, rays.count), 0
        for r in range(first, end):
            leading += reach[r] > longest[r]
        for r in range(first, end if leading else first):
            rays.ahead[found] = <int32_t>r
            found += reach[r] > longest[r]
    count[0] = <int32_t>found


cdef inline int list_still_ahead(
    const Rays* rays, const double* h, const double* longest, const int32_t* listed, int count
) noexcept nogil:
    """As `measure` and `list_ahead`, on the `listed` rays alone."""
    cdef Py_ssize_t j, r
    cdef int found = 0
    cdef double reach
    for r in listed[:count]:
        reach = 1e300
        for j in range(rays.m):
            reach = min(reach, h[j] * rays.inverse[j * rays.count + r])
        rays.reach[r], rays.ahead[found] = reach, <int32_t>r
        found += reach > longest[r]
    return found


cdef inline double gain_over(
    const Rays* rays, const double* longest, Py_ssize_t ahead
) noexcept nogil:
    cdef Py_ssize_t r
    cdef double new, old, total = 0
    for r in rays.ahead[:ahead]:
        new = old = 1
        for _ in range(rays.m):
            new, old = new * rays.reach[r], old * longest[r]
        total += new - old
    return total / rays.count


cdef double measure_gain(
    const Rays* rays, const double* h, const double* longest, int32_t* listed, int32_t* count
) noexcept nogil:
    """`listed` are the `count` rays on which the point led when last measured, if they were few."""
    if count[0] <= rays.count // FEW:
        count[0] = list_still_ahead(rays, h, longest, listed, count[0])
    else:
        measure(rays, h)
        list_ahead(rays, longest, count)
    if count[0] <= rays.count // FEW:
        memcpy(listed, rays.ahead, count[0] * sizeof(int32_t))
    return gain_over(rays, longest, count[0])


cdef inline bint is_covered(const double* h, const double[:, ::1] front) noexcept nogil:
    cdef Py_ssize_t i, j, m = front.shape[1]
    for j in range(m):
        if not h[j] > 0:
            return True
    for i in range(front.shape[0]):
        j = 0
        while j < m and front[i, j] >= h[j]:
            j += 1
        if j == m:
            return True
    return False


def covered(const double[:, ::1] front, const double[:, ::1] inverse_rays):
    """The hypervolume of `front`, in the unit of the gains."""
    cdef Py_ssize_t i
    cdef int32_t ahead
    cdef Rays rays
    _scratch = open_rays(inverse_rays, &rays)
    if front.shape[1] != rays.m:
        raise ValueError("inverse_rays must have a row for each objective")
    cdef double[:, ::1] reaches = np.zeros((2, rays.count))
    cdef double* none = &reaches[0, 0]
    with nogil:
        for i in range(front.shape[0]):
            measure(&rays, &front[i, 0])
            extend(&reaches[1, 0], rays.reach, rays.count)
    rays.reach = &reaches[1, 0]
    list_ahead(&rays, none, &ahead)
    return gain_over(&rays, none, ahead)


def choose(
    const double[:, ::1] front,
    const double[:, :, ::1] draws,
    const double[::1] chances,
    const double[:, ::1] inverse_rays,
    Py_ssize_t count,
):
    """At most `count` rows of `draws` (candidates, worlds, m) that gain over `front`, and those
    gains, each multiplied by its candidate's chance. `inverse_rays` is 1 / u, (m, rays)."""
    cdef Py_ssize_t C = draws.shape[0], S = draws.shape[1], m = draws.shape[2]
    cdef Py_ssize_t c, s, best, found = 0
    cdef Rays rays
    _scratch = open_rays(inverse_rays, &rays)
    if not (front.shape[1] == rays.m == m and len(chances) == C):
        raise ValueError("the shapes of the arrays do not fit together")
    if S < 1 or count < 0:
        raise ValueError("there must be a world, and no negative count")
    rows, gains = np.empty(count, np.intp), np.empty(count)
    cdef Py_ssize_t[::1] chosen = rows, measured = np.full(C, -1, np.intp)
    cdef double[::1] gained = gains, bound = np.zeros(C)
    cdef double[:, ::1] longest = np.zeros((S, rays.count))
    cdef int32_t[:, ::1] leads = np.zeros((C, S), np.int32)
    cdef int32_t[:, :, ::1] listed = np.empty((C, S, rays.count // FEW + 1), np.int32)
    with nogil:
        for c in range(front.shape[0]):
            measure(&rays, &front[c, 0])
            extend(&longest[0, 0], rays.reach, rays.count)
        for s in range(1, S):
            extend(&longest[s, 0], &longest[0, 0], rays.count)
        for c in range(C):
            for s in range(S if chances[c] > 0 else 0):
                if not is_covered(&draws[c, s, 0], front):
                    bound[c], leads[c, s] = 1e300, <int32_t>rays.count
        for _ in range((C + 1) * count if C else 0):
            best = highest(&bound[0], C)
            if found == count or not bound[best] > 0:
                break
            if measured[best] == found:
                chosen[found], gained[found], bound[best] = best, bound[best], 0
                found += 1
                for s in range(S):
                    measure(&rays, &draws[best, s, 0])
                    extend(&longest[s, 0], rays.reach, rays.count)
                continue
            bound[best], measured[best] = 0, found
            for s in range(S):
                if leads[best, s]:
                    bound[best] += chances[best] * measure_gain(
                        &rays, &draws[best, s, 0], &longest[s, 0],
                        &listed[best, s, 0], &leads[best, s],
                    ) / S
    return rows[:found], gains[:found]


cdef inline Py_ssize_t highest(const double* values, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t k, best = 0
    cdef double most = values[0]
    for k in range(count):
        if values[k] > most:
            best, most = k, values[k]
    return best
