"""BFGS models of the Lagrangian's Hessian: dense with Powell's damping, or limited-memory.

A point's `memory` is sigma, the number of updates, and then B or the latest pairs (s, y).
Before the first update B = sigma I, and a sigma of 0 has yet to be chosen.
"""

from libc.math cimport isfinite, sqrt
from libc.string cimport memcpy, memmove

import numpy as np

from ...common.vectors cimport add_scaled, dot, fill, set_scaled
from ..qp.metric cimport DENSE, IDENTITY, LOW_RANK, PAIRS, Metric
from .measured cimport prefers_atlas
from .population cimport MODEL, SIGMA, UPDATES

cdef double DAMPING = 0.2
cdef double LEAST_SHRINK = 0.3
cdef double LEVEL = 1e-2  # of the curvature in B: a smaller one is none, whatever its sign
cdef Py_ssize_t MOST_UNROLLED = 8  # of the latest pairs, since the cost grows with their square


cdef void learn(const Rules* rules, Point* point, Scratch* scratch) noexcept nogil:
    """Update from the step point.d and the change scratch.y in the Lagrangian's gradient."""
    cdef Py_ssize_t i, n = rules.n
    cdef double* s = point.d
    cdef double* y = scratch.y
    for i in range(n):
        if s[i] == 0 and point.side[i]:  # slopes on a bound may be infinite, and do not matter
            y[i] = 0
    if not (dot(s, s, n) > 0 and isfinite(dot(y, y, n))):
        return
    if not (rules.pairs == 0 and prefers_atlas(rules, point, scratch)):
        soften(rules, point, y)
    if rules.pairs:
        remember_pair(point.memory, s, y, n, useful_pairs(rules, point))
    else:
        update_dense(point.memory, s, y, scratch.product, n)


cdef void soften(const Rules* rules, const Point* point, double* y) noexcept nogil:
    """After a step away from a pole, s.y tells of the curvature left behind. The values and the
    new slope tell of that at the new point, so y is cut down to agree with them."""
    cdef Py_ssize_t k, n = rules.n
    cdef double sy = dot(point.d, y, n), here = -2 * point.change
    if not sy > 1000 * point.allowance:
        return
    for k in range(rules.size):
        if point.multipliers[k] != 0:
            here += 2 * point.multipliers[k] * dot(point.J + k * n, point.d, n)
    if here < 0.5 * sy:
        set_scaled(y, max(here / sy, 1e-3) if here > 0 else 0.5, y, n)


cdef void update_dense(
    double* memory, const double* s, double* y, double* Bs, Py_ssize_t n
) noexcept nogil:
    cdef double* B = memory + MODEL
    cdef Py_ssize_t i, j
    cdef double sy = dot(s, y, n), sBs, theta, shrink = 1
    if memory[UPDATES] == 0:
        if sy > 0:
            memory[SIGMA] = max(sy / dot(s, s, n), 1e-2 * memory[SIGMA])
        else:
            memory[SIGMA] *= DAMPING
        fill(B, 0, n * n)
        for i in range(n):
            B[i * n + i] = memory[SIGMA]
    for i in range(n):
        Bs[i] = dot(B + i * n, s, n)
    sBs = dot(s, Bs, n)
    if not sBs > 0:  # rounding has spoiled B
        memory[UPDATES] = 0
        return
    # BFGS is quick to raise a curvature that is too low, but slow to lower one that is too high.
    if -LEVEL * sBs < sy < sBs and memory[UPDATES] < n:
        shrink = max(sy / sBs, LEAST_SHRINK)
        set_scaled(Bs, shrink, Bs, n)
        sBs *= shrink
    if sy < DAMPING * sBs:
        theta = (1 - DAMPING) * sBs / (sBs - sy)
        set_scaled(y, theta, y, n)
        add_scaled(y, 1 - theta, Bs, n)
        sy = DAMPING * sBs
    set_scaled(y, 1 / sqrt(sy), y, n)
    set_scaled(Bs, 1 / sqrt(sBs), Bs, n)
    for i in range(n):
        for j in range(n):
            B[i * n + j] = shrink * B[i * n + j] + (y[i] * y[j] - Bs[i] * Bs[j])
    memory[UPDATES] += 1


cdef Py_ssize_t useful_pairs(const Rules* rules, const Point* point) noexcept nogil:
    """A point on a bound has its pairs unrolled, and needs no more than are."""
    cdef Py_ssize_t i
    for i in range(rules.n):
        if point.side[i]:
            return min(rules.pairs, MOST_UNROLLED)
    return rules.pairs


cdef void remember_pair(
    double* memory, const double* s, const double* y, Py_ssize_t n, Py_ssize_t most
) noexcept nogil:
    cdef Py_ssize_t count = <Py_ssize_t>memory[UPDATES]
    cdef const double* oldest
    cdef double sy = dot(s, y, n), yy = dot(y, y, n), ss = dot(s, s, n)
    if sy <= 1e-6 * sqrt(ss * yy):
        memory[SIGMA] *= DAMPING
        memory[UPDATES] = 0
        return
    if count >= most:
        oldest, count = memory + MODEL + 2 * n * (count - most + 1), most - 1
        memmove(memory + MODEL, oldest, 2 * n * count * sizeof(double))
    memcpy(memory + MODEL + 2 * n * count, s, n * sizeof(double))
    memcpy(memory + MODEL + 2 * n * count + n, y, n * sizeof(double))
    memory[SIGMA], memory[UPDATES] = sqrt(yy / ss), count + 1


cdef void load_metric(const Rules* rules, const Point* point, Scratch* scratch) noexcept nogil:
    cdef Metric* B = &scratch.qp.B
    cdef Py_ssize_t count
    cdef const double* latest
    B.n, B.sigma = rules.n, point.memory[SIGMA]
    if point.memory[UPDATES] <= 0:
        B.kind = IDENTITY
    elif rules.pairs == 0:
        B.kind, B.matrix = DENSE, point.memory + MODEL
    else:
        count = min(<Py_ssize_t>point.memory[UPDATES], rules.pairs)
        B.kind, B.matrix, B.rank = LOW_RANK, scratch.unrolled, min(count, MOST_UNROLLED)
        latest = point.memory + MODEL + 2 * rules.n * (count - B.rank)
        unroll(latest, scratch.unrolled, B.sigma, B.rank, rules.n)


cdef void load_pairs(const Rules* rules, const Point* point, Scratch* scratch) noexcept nogil:
    """As `load_metric`, for a point that has pairs and a QP without bounds."""
    cdef Metric* B = &scratch.qp.B
    B.kind, B.matrix, B.n, B.sigma = PAIRS, point.memory + MODEL, rules.n, point.memory[SIGMA]
    B.rank = min(<Py_ssize_t>point.memory[UPDATES], rules.pairs)
    cdef const double* s = B.matrix + 2 * B.n * (B.rank - 1)
    # With so many pairs, a lower sigma overshoots: go halfway, by ratio, to the usual y.y / s.y.
    B.sigma = sqrt(B.sigma * dot(s + B.n, s + B.n, B.n) / dot(s, s + B.n, B.n))


cdef void unroll(
    const double* pairs, double* out, double sigma, Py_ssize_t count, Py_ssize_t n
) noexcept nogil:
    """Write the vectors that each BFGS update adds, and after them those that it takes away."""
    cdef Py_ssize_t i, j
    cdef const double* s
    cdef double* Bs
    cdef double sBs
    for i in range(count):
        s, Bs = pairs + 2 * n * i, out + (count + i) * n
        set_scaled(out + i * n, 1 / sqrt(dot(s, s + n, n)), s + n, n)
        set_scaled(Bs, sigma, s, n)
        for j in range(i):
            add_scaled(Bs, dot(out + j * n, s, n), out + j * n, n)
            add_scaled(Bs, -dot(out + (count + j) * n, s, n), out + (count + j) * n, n)
        sBs = dot(s, Bs, n)
        set_scaled(Bs, 1 / sqrt(sBs) if sBs > 0 else 0.0, Bs, n)


def damped_bfgs(B, s, y):
    """The dense update of one matrix, for checking it against its formula."""
    cdef Py_ssize_t n = len(s)
    if n == 0 or np.shape(B) != (n, n) or len(y) != n:
        raise ValueError("B must be square, with the size of s and y")
    cdef double[::1] memory = np.concatenate([[1.0, n], np.ravel(B)])
    cdef double[:, ::1] vectors = np.array([s, y, s], dtype=np.float64)
    update_dense(&memory[0], &vectors[0, 0], &vectors[1, 0], &vectors[2, 0], n)
    return np.reshape(memory[MODEL:], (n, n))


def inherit(
    const double[:, ::1] memory,
    const Py_ssize_t[:, ::1] parents,
    const double[:, ::1] shares,
    double[:, ::1] out,
    Py_ssize_t n,
    bint dense,
):
    """Set each row of `out` to a blend of its parents' memory, or else to its nearest parent's.

    A parent far stiffer than the others sits by a singularity, and is left out, as is one with no
    share. Without a parent, a row is blank. The room for further pairs is left untouched, since
    memory that is never written costs nothing.
    """
    cdef Py_ssize_t child, k, i, chosen, used, width = memory.shape[1], count = parents.shape[1]
    cdef double softest, total
    cdef const double* row
    if shares.shape[0] != parents.shape[0] or shares.shape[1] != count or count == 0:
        raise ValueError("shares must have the shape of parents")
    if width < MODEL or (dense and width != MODEL + n * n):
        raise ValueError("memory has the wrong width")
    if out.shape[0] != parents.shape[0] or out.shape[1] != width:
        raise ValueError("out must have a row of memory for each child")
    cdef double[::1] stiffness = np.empty(count)
    with nogil:
        for child in range(parents.shape[0]):
            softest, total, chosen = 1e300, 0.0, -1
            for k in range(count):
                stiffness[k] = 1e308
                if not shares[child, k] > 0:
                    continue
                if not 0 <= parents[child, k] < memory.shape[0]:
                    raise IndexError("no such parent")
                row = &memory[parents[child, k], 0]
                if row[UPDATES] > 0:
                    stiffness[k] = 0.0 if dense else row[SIGMA]
                    for i in range(n if dense else 0):
                        stiffness[k] += row[MODEL + i * n + i]
                    softest = min(softest, stiffness[k])
            for k in range(count):
                if stiffness[k] <= 30 * softest:
                    total += shares[child, k]
                    if chosen < 0 or shares[child, k] > shares[child, chosen]:
                        chosen = k
            fill(&out[child, 0], 0, width if dense else MODEL)
            if chosen < 0:
                continue
            row = &memory[parents[child, chosen], 0]
            if not dense:
                used = min(width, MODEL + 2 * n * <Py_ssize_t>row[UPDATES])
                memcpy(&out[child, 0], row, used * sizeof(double))
                continue
            for k in range(count):
                if stiffness[k] <= 30 * softest:
                    add_scaled(
                        &out[child, 0], shares[child, k] / total, &memory[parents[child, k], 0],
                        width,
                    )
            out[child, UPDATES] = row[UPDATES]
