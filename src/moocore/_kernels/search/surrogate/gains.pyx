"""A greedy choice of points by their expected gain in hypervolume, for any number of objectives.

Points are given by their heights h, how far each objective is below the reference point. A ray
from there, along a unit vector u, leaves the box that a point dominates after min(h / u). The
hypervolume is proportional to the mean over all rays of the m-th power of the longest such reach
(Deng and Zhang, "Approximating hypervolume and hypervolume contributions using polar coordinate").

Candidates come as draws. Draw s of every candidate belongs to one possible world, which keeps its
own reaches, so a copy of a chosen point gains nothing. Gains only fall as points are chosen, so
only the candidate with the highest bound is ever measured again.
"""

import numpy as np

from ...common.vectors cimport fill


cdef inline void measure(
    const double* h, const double[:, ::1] inverse_rays, double* reach
) noexcept nogil:
    cdef Py_ssize_t j, r, rays = inverse_rays.shape[1]
    cdef const double* inverse
    cdef double height
    fill(reach, 1e300, rays)
    for j in range(inverse_rays.shape[0]):
        inverse, height = &inverse_rays[j, 0], h[j]
        for r in range(rays):
            reach[r] = min(reach[r], height * inverse[r])


cdef inline void extend(double* longest, const double* reach, Py_ssize_t rays) noexcept nogil:
    cdef Py_ssize_t r
    for r in range(rays):
        longest[r] = max(longest[r], reach[r])


cdef inline double gain_over(
    const double* longest, const double* reach, Py_ssize_t rays, Py_ssize_t m
) noexcept nogil:
    cdef Py_ssize_t r
    cdef double new, old, total = 0
    for r in range(rays):
        if reach[r] > longest[r]:
            new = old = 1
            for _ in range(m):
                new, old = new * reach[r], old * longest[r]
            total += new - old
    return total / rays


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
    cdef Py_ssize_t i, m = inverse_rays.shape[0], rays = inverse_rays.shape[1]
    if front.shape[1] != m or min(m, rays) < 1:
        raise ValueError("there must be a ray, and a row of inverse_rays for each objective")
    cdef double[:, ::1] reaches = np.zeros((3, rays))
    with nogil:
        for i in range(front.shape[0]):
            measure(&front[i, 0], inverse_rays, &reaches[2, 0])
            extend(&reaches[1, 0], &reaches[2, 0], rays)
    return gain_over(&reaches[0, 0], &reaches[1, 0], rays, m)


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
    cdef Py_ssize_t c, s, best, found = 0, rays = inverse_rays.shape[1]
    if not (front.shape[1] == inverse_rays.shape[0] == m and len(chances) == C):
        raise ValueError("the shapes of the arrays do not fit together")
    if min(m, S, rays) < 1 or count < 0:
        raise ValueError("there must be an objective, a world and a ray, and no negative count")
    rows, gains = np.empty(count, np.intp), np.empty(count)
    cdef Py_ssize_t[::1] chosen = rows, measured = np.full(C, -1, np.intp)
    cdef double[::1] gained = gains, reach = np.empty(rays), bound = np.zeros(C)
    cdef double[:, ::1] longest = np.zeros((S, rays))
    cdef unsigned char[:, ::1] useful = np.zeros((C, S), np.uint8)
    with nogil:
        for c in range(front.shape[0]):
            measure(&front[c, 0], inverse_rays, &reach[0])
            extend(&longest[0, 0], &reach[0], rays)
        for s in range(1, S):
            extend(&longest[s, 0], &longest[0, 0], rays)
        for c in range(C):
            for s in range(S if chances[c] > 0 else 0):
                useful[c, s] = not is_covered(&draws[c, s, 0], front)
                if useful[c, s]:
                    bound[c] = 1e300
        for _ in range((C + 1) * count if C else 0):
            best = 0
            for c in range(C):
                if bound[c] > bound[best]:
                    best = c
            if found == count or not bound[best] > 0:
                break
            if measured[best] == found:
                chosen[found], gained[found], bound[best] = best, bound[best], 0
                found += 1
                for s in range(S):
                    measure(&draws[best, s, 0], inverse_rays, &reach[0])
                    extend(&longest[s, 0], &reach[0], rays)
                continue
            bound[best], measured[best] = 0, found
            for s in range(S):
                if useful[best, s]:
                    measure(&draws[best, s, 0], inverse_rays, &reach[0])
                    bound[best] += chances[best] * gain_over(&longest[s, 0], &reach[0], rays, m) / S
    return rows[:found], gains[:found]
