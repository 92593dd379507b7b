"""The books of a scan: many lines z + t d through their origins, and the `valleys` on them."""

cimport cython
cimport numpy as cnp
from cpython.pyport cimport PY_SSIZE_T_MAX
from libc.math cimport INFINITY, fabs, isnan
from libc.string cimport memcpy

from ..common.arrays cimport (
    Matrix, doubles, indices, matrix, new_array, new_doubles, new_indices, new_table, table,
)
from .valleys cimport (
    Bracket, Line, bracket_around, choose_valleys, list_bottoms, next_probe, plan_samples, take_in,
)

cnp.import_array()

cdef double SNAP = 4e-16


cdef struct Valley:
    Bracket bracket
    Py_ssize_t line
    double probe


@cython.final
cdef class Scan:
    """Line k runs through origins[owners[k]] along directions[k]. Its chord lies in the box, which
    is widened to hold the origin. A `forward` chord begins there.

    Call `samples` and `find_valleys`, then `probes` and `narrow` for each step, and last `floors`.
    Points come with their owners, and their values and merits are expected back in that order.
    """

    cdef Matrix origins
    cdef Py_ssize_t lines, n, size, sampled, count, probed
    cdef const Py_ssize_t* owner
    cdef const double* D
    cdef const double* lower
    cdef const double* upper
    cdef bint forward, fresh
    cdef double* T  # `size` positions on each line
    cdef Py_ssize_t* home  # the origin's place among them, or -1 if the line has no chord
    cdef Valley* valleys  # `count` of them, with a row of `lowest` for the values on each floor
    cdef Matrix lowest
    cdef object values
    cdef list arrays

    def __cinit__(self, origins, owners, directions, lower, upper, bint forward):
        self.arrays = [origins, owners, directions, lower, upper]
        self.origins = matrix(origins)
        self.lines, self.n, self.forward = len(owners), self.origins.columns, forward
        self.owner = indices(owners, self.lines, self.origins.rows)
        self.D = table(directions, self.lines, self.n)
        self.lower, self.upper = doubles(lower, self.n), doubles(upper, self.n)

    def samples(self, random):
        """`random` has a number in [0, 1) for each sample of each line, its origin included."""
        cdef Matrix jitter = matrix(random)
        cdef Py_ssize_t line, k, row = 0, size = jitter.columns
        cdef double* Z
        cdef Py_ssize_t* owner
        if jitter.rows != self.lines or size < 3:
            raise ValueError("each line needs at least three samples")
        self.arrays += [new_table(self.lines, size, &self.T), new_indices(self.lines, &self.home)]
        self.size, self.sampled = size, 0
        for line in range(self.lines):
            self.home[line] = self.plan(line, jitter.data + line * size)
            self.sampled += (size - 1) * (self.home[line] >= 0)
        result = new_table(self.sampled, self.n, &Z), new_indices(self.sampled, &owner)
        with nogil:
            for line in range(self.lines):
                for k in range(size if self.home[line] >= 0 else 0):
                    if k != self.home[line]:
                        self.place(line, self.T[line * size + k], Z + row * self.n)
                        owner[row] = self.owner[line]
                        row += 1
        return result

    def find_valleys(self, V, merits, own_values, ripples, Py_ssize_t most, bint own):
        """Returns the number of valleys on each line, of which `choose_valleys` keeps some.
        `own_values` and `ripples` are the origins'."""
        cdef Py_ssize_t k, j, kept, first = 0, size = self.size, width = matrix(V).columns
        cdef const double* values = table(V, self.sampled, width)
        cdef const double* found = doubles(merits, self.sampled)
        cdef const double* at_origin = table(own_values, self.origins.rows, width)
        cdef const double* ripple = doubles(ripples, self.origins.rows)
        cdef const double* source
        cdef Py_ssize_t* count
        cdef Py_ssize_t* bottoms
        cdef double* merit
        cdef Line line
        if size == 0:
            raise ValueError("the samples come first")
        most, self.count, self.probed, self.fresh = min(max(most, 0), size), 0, 0, True
        self.lowest.columns = width
        self.values = new_table(self.lines * most, width, &self.lowest.data)
        self.arrays += [
            new_array(cnp.NPY_BYTE, self.lines * most * sizeof(Valley), &self.valleys),
            new_indices(2 * size, &bottoms),
            new_doubles(2 * size, &merit),
        ]
        counts = new_indices(self.lines, &count)
        for k in range(self.lines):
            line, count[k] = Line(self.T + k * size, merit, size, self.home[k], 0), 0
            if line.home < 0:
                continue
            line.ripple = ripple[self.owner[k]]
            for j in range(size):
                merit[j] = 0.0 if j == line.home else found[first + j - (j > line.home)]
            count[k] = list_bottoms(line, bottoms)
            kept = choose_valleys(line, bottoms, count[k], most, own, merit + size, bottoms + size)
            for j in bottoms[size : size + kept]:
                source = at_origin + self.owner[k] * width
                if line.t[j] != 0:
                    source = values + (first + j - (j > line.home)) * width
                self.keep_values(self.count, source)
                self.valleys[self.count].bracket = bracket_around(line, j)
                self.valleys[self.count].line = k
                self.count += 1
            first += size - 1
        return counts

    def probes(self):
        """The next point in each valley that is still open."""
        cdef Py_ssize_t i, row = 0
        cdef Valley* valley
        cdef double* Z
        cdef Py_ssize_t* owner
        self.probed = 0
        for i in range(self.count):
            valley = self.valleys + i
            valley.probe = next_probe(&valley.bracket, self.fresh)
            self.probed += not valley.bracket.closed
        self.fresh = False
        result = new_table(self.probed, self.n, &Z), new_indices(self.probed, &owner)
        for i in range(self.count):
            valley = self.valleys + i
            if not valley.bracket.closed:
                self.place(valley.line, valley.probe, Z + row * self.n)
                owner[row] = self.owner[valley.line]
                row += 1
        return result

    def narrow(self, V, merits):
        cdef Py_ssize_t i, row = 0, width = self.lowest.columns
        cdef const double* values = table(V, self.probed, width)
        cdef const double* merit = doubles(merits, self.probed)
        cdef Valley* valley
        for i in range(self.count):
            valley = self.valleys + i
            if row < self.probed and not valley.bracket.closed:
                if take_in(&valley.bracket, valley.probe, merit[row]):
                    self.keep_values(i, values + row * width)
                row += 1

    def keep_lowest(self):
        """Close all but the lowest valley of each line, and that too if it is level."""
        cdef Py_ssize_t i
        cdef Bracket* s
        cdef Bracket* lowest = NULL
        for i in range(self.count):
            s = &self.valleys[i].bracket
            s.closed |= s.fx == s.fv
            if i == 0 or self.valleys[i].line != self.valleys[i - 1].line:
                lowest = s
            elif s.fx < lowest.fx:
                lowest.closed, lowest = True, s
            else:
                s.closed = True

    def floors(self):
        """Each valley's lowest point so far, its values, its line and the fall in merit."""
        cdef Py_ssize_t i
        cdef double* Z
        cdef double* gain
        cdef Py_ssize_t* line
        result = (
            new_table(self.count, self.n, &Z), self.values[: self.count],
            new_indices(self.count, &line), new_doubles(self.count, &gain),
        )
        for i in range(self.count):
            line[i], gain[i] = self.valleys[i].line, -self.valleys[i].bracket.fx
            self.place(line[i], self.valleys[i].bracket.x, Z + i * self.n)
        return result

    cdef inline void keep_values(self, Py_ssize_t valley, const double* values) noexcept:
        cdef Py_ssize_t width = self.lowest.columns
        memcpy(self.lowest.data + valley * width, values, width * sizeof(double))

    cdef inline (double, double) limits(self, Py_ssize_t j, double z, double d) noexcept nogil:
        """Of variable j, on a line along which it moves from z at the rate d."""
        return (
            z if self.forward and d > 0 else self.lower[j] if self.lower[j] < z else z,
            z if self.forward and d < 0 else self.upper[j] if self.upper[j] > z else z,
        )

    cdef Py_ssize_t plan(self, Py_ssize_t line, const double* random) noexcept nogil:
        cdef const double* z = self.origins.data + self.owner[line] * self.n
        cdef const double* d = self.D + line * self.n
        cdef double a, b, low = -INFINITY, high = INFINITY
        cdef Py_ssize_t j
        for j in range(self.n):
            if d[j] != 0:
                a, b = self.limits(j, z[j], d[j])
                a, b = (a - z[j]) / d[j], (b - z[j]) / d[j]
                low, high = max(low, min(a, b)), min(high, max(a, b))
        return plan_samples(low, high, random, self.size, self.T + line * self.size)

    cdef void place(self, Py_ssize_t line, double t, double* out) noexcept nogil:
        """z + t d, with the ends of a chord exactly on their bounds."""
        cdef const double* z = self.origins.data + self.owner[line] * self.n
        cdef const double* d = self.D + line * self.n
        cdef double x, slack, lower, upper
        cdef Py_ssize_t j
        for j in range(self.n):
            x = z[j]
            if d[j] != 0:
                lower, upper = self.limits(j, x, d[j])
                x += t * d[j]
                slack = SNAP * (fabs(x) + fabs(z[j]))
                x = lower if x <= lower + slack else x
                x = upper if x >= upper - slack else x
            out[j] = x


def merits(V, violation, owners, F, weights, own_violation, double penalty):
    """The weighted rise in the objectives, and in the violation, from each point's owner among the
    origins whose objectives are F. Infinite for a failed point."""
    cdef Matrix values = matrix(V), origins = matrix(F)
    cdef Py_ssize_t p, i, k, m = origins.columns
    cdef const Py_ssize_t* owner = indices(owners, values.rows, origins.rows)
    cdef const double* weight = table(weights, origins.rows, m)
    cdef const double* after = doubles(violation, values.rows)
    cdef const double* before = doubles(own_violation, origins.rows)
    cdef double* out
    cdef double rise
    if values.columns < m:
        raise ValueError("V has too few columns")
    result = new_doubles(values.rows, &out)
    for p in range(values.rows):
        rise, k = 0, owner[p] * m
        for i in range(m):
            rise += (values.data[p * values.columns + i] - origins.data[k + i]) * weight[k + i]
        rise += penalty * (after[p] - before[owner[p]])
        out[p] = INFINITY if isnan(rise) else rise
    return result


def first_of_best(groups, gains):
    """The first row with the largest gain in each group, in the order of the groups."""
    cdef Py_ssize_t row, k, count = len(groups), size = 0, found = 0
    cdef const Py_ssize_t* group = indices(groups, count, PY_SSIZE_T_MAX)
    cdef const double* gain = doubles(gains, count)
    cdef Py_ssize_t* best
    for row in range(count):
        size = max(size, group[row] + 1)
    result = new_indices(size, &best)
    for k in range(size):
        best[k] = -1
    for row in range(count):
        k = best[group[row]]
        if k < 0 or gain[row] > gain[k] or (isnan(gain[k]) and not isnan(gain[row])):
            best[group[row]] = row
    for k in range(size):
        best[found] = best[k]
        found += best[k] >= 0
    return result[:found]
