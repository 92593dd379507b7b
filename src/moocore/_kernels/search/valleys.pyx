"""Samples along lines z + t d, the valleys among them, and the search for each valley's floor.

T holds a sorted row of positions t for each line, and M their merits: 0 at the origin t = 0,
which is sample `home`, and infinite where the evaluation failed.
"""

cimport numpy as cnp
from libc.math cimport INFINITY, fabs, isfinite, isnan

import numpy as np

from ..common.arrays cimport Matrix, doubles, indices, matrix, new_doubles, new_table, table

cnp.import_array()

cdef double JITTER = 0.5  # of the spacing, so that no gap exceeds one and a half spacings
cdef double GOLDEN = 0.381966
cdef double CLOSEST = 1e-3  # of a bracket: a nearer probe would only measure rounding
cdef double SNAP = 4e-16


cdef class Chords:
    """The lines Z + t D, within the bounds that each of them has."""

    cdef Py_ssize_t lines, n
    cdef const double* Z
    cdef const double* D
    cdef const double* lower
    cdef const double* upper
    cdef tuple arrays

    def __cinit__(self, Z, D, lower, upper):
        self.arrays = Z, D, lower, upper
        self.lines, self.n = Z.shape
        self.Z, self.D = table(Z, self.lines, self.n), table(D, self.lines, self.n)
        self.lower, self.upper = table(lower, self.lines, self.n), table(upper, self.lines, self.n)

    def plan_samples(self, const double[:, ::1] random):
        """Returns T and `home`, which is -1 for a line with no chord. `random` is in [0, 1)."""
        cdef Py_ssize_t line, j, k, last = random.shape[1] - 1
        cdef double low, high, a, b, spacing
        if random.shape[0] != self.lines or last < 2:
            raise ValueError("each line needs at least three samples")
        results = np.zeros((self.lines, last + 1)), np.full(self.lines, -1, dtype=np.intp)
        cdef double[:, ::1] T = results[0]
        cdef Py_ssize_t[::1] home = results[1]
        with nogil:
            for line in range(self.lines):
                low, high = -INFINITY, INFINITY
                for j in range(line * self.n, (line + 1) * self.n):
                    if self.D[j] != 0:
                        a = (self.lower[j] - self.Z[j]) / self.D[j]
                        b = (self.upper[j] - self.Z[j]) / self.D[j]
                        low, high = max(low, min(a, b)), min(high, max(a, b))
                spacing = (high - low) / last
                if not (low <= 0 <= high and 0 < spacing < INFINITY):
                    continue
                for k in range(1, last):
                    T[line, k] = low + spacing * (k + JITTER * (random[line, k] - 0.5))
                T[line, 0], T[line, last] = low, high
                k = min(max(<Py_ssize_t>(0.5 - low / spacing), 1), last - 1)
                home[line] = 0 if low == 0 else last if high == 0 else k
                T[line, home[line]] = 0
        return results

    def points(self, lines, positions):
        """Z[lines] + positions D[lines], with the ends of chords exactly on their bounds."""
        cdef Py_ssize_t k, j, count = len(lines)
        cdef const Py_ssize_t* line = indices(lines, count, self.lines)
        cdef const double* t = doubles(positions, count)
        cdef double* out
        cdef double z, slack
        result = new_table(count, self.n, &out)
        with nogil:
            for k in range(count):
                for j in range(line[k] * self.n, (line[k] + 1) * self.n):
                    z = self.Z[j]
                    if self.D[j] != 0:
                        z += t[k] * self.D[j]
                        slack = SNAP * (fabs(z) + fabs(self.Z[j]))
                        z = self.lower[j] if z <= self.lower[j] + slack else z
                        z = self.upper[j] if z >= self.upper[j] - slack else z
                    out[0] = z
                    out += 1
        return result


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


def find_valleys(
    const double[:, ::1] T,
    const double[:, ::1] M,
    const Py_ssize_t[::1] home,
    const double[::1] ripple,
    Py_ssize_t most,
    bint own=False,
):
    """Returns the number of valleys on each line, and the line and sample of those chosen.

    Changes of merit within `ripple` do not count. A valley whose lowest sample is the origin is
    counted, but can be chosen only with `own`. Up to `most` a line are: the one with the lowest
    predicted floor, the origin's two neighbours, and then the rest by their predicted floors.
    """
    cdef Py_ssize_t line, k, found, rank, pick, chosen = 0, lines = T.shape[0], size = T.shape[1]
    if not (lines == len(M) == len(home) == len(ripple) and M.shape[1] == size >= 3):
        raise ValueError("T, M, home and ripple do not match")
    most = min(max(most, 0), size)
    counts, picks = np.zeros(lines, dtype=np.intp), np.empty((2, lines * most), dtype=np.intp)
    cdef Py_ssize_t[::1] count = counts, bottoms = np.empty(size, dtype=np.intp)
    cdef Py_ssize_t[:, ::1] out = picks
    cdef double[::1] promise = np.empty(size)
    with nogil:
        for line in range(lines):
            if not 0 <= home[line] < size:
                continue
            found = list_bottoms(&M[line, 0], size, home[line], ripple[line], &bottoms[0])
            count[line] = found
            for k in range(found):
                promise[k] = INFINITY
                if own or bottoms[k] != home[line]:
                    promise[k] = predicted_floor(&T[line, 0], &M[line, 0], size, bottoms[k])
            for rank in range(min(most, found)):
                pick = 0
                for k in range(found):
                    pick = k if promise[k] < promise[pick] else pick
                if promise[pick] == INFINITY:
                    break
                out[0, chosen], out[1, chosen], promise[pick] = line, bottoms[pick], INFINITY
                chosen += 1
                if rank == 0:
                    favour_neighbours(&bottoms[0], found, home[line], &promise[0])
    return counts, picks[0, :chosen], picks[1, :chosen]


cdef Py_ssize_t list_bottoms(
    const double* merit, Py_ssize_t size, Py_ssize_t home, double ripple, Py_ssize_t* bottoms
) noexcept nogil:
    """The lowest sample of each valley. On a level floor the origin is preferred."""
    cdef Py_ssize_t k, lowest = -1, found = 0
    cdef double crest = INFINITY
    for k in range(size):
        if lowest < 0:  # climbing
            crest = max(crest, merit[k])
            if merit[k] < crest - ripple:
                lowest = k
        elif merit[k] > merit[lowest] + ripple:
            bottoms[found], lowest, crest = lowest, -1, merit[k]
            found += 1
        elif k == home or merit[k] < merit[lowest] - (ripple if lowest == home else 0.0):
            lowest = k
    if lowest >= 0:
        bottoms[found] = lowest
        found += 1
    return found


cdef void favour_neighbours(
    const Py_ssize_t* bottoms, Py_ssize_t found, Py_ssize_t home, double* promise
) noexcept nogil:
    # Coarse samples rank similar floors badly, and a neighbour is the likeliest to be lower.
    cdef Py_ssize_t k
    for k in range(found):
        if promise[k] < INFINITY and (
            (bottoms[k] < home and (k + 1 == found or bottoms[k + 1] >= home))
            or (bottoms[k] > home and (k == 0 or bottoms[k - 1] <= home))
        ):
            promise[k] = -INFINITY


cdef double predicted_floor(
    const double* t, const double* merit, Py_ssize_t size, Py_ssize_t k
) noexcept nogil:
    cdef double bend, offset
    if k == 0 or k == size - 1:
        return merit[k]
    offset = vertex(t[k], t[k - 1], t[k + 1], merit[k], merit[k - 1], merit[k + 1], &bend) - t[k]
    return merit[k] - bend * offset * offset if 0 < bend < INFINITY else merit[k]


cdef inline double vertex(
    double x, double w, double v, double fx, double fw, double fv, double* bend
) noexcept nogil:
    """Where the parabola through three points is level; `bend` is half its second derivative."""
    cdef double slope = (fw - fx) / (w - x)
    bend[0] = ((fv - fx) / (v - x) - slope) / (v - w)
    return (x + w) / 2 - slope / (2 * bend[0])


cdef struct Bracket:
    # The floor lies in [a, b]. x is the lowest point so far, w the next and v the third.
    double a, b, x, w, v, fx, fw, fv
    Py_ssize_t line
    bint closed


cdef class Brackets:
    """Successive parabolic interpolation in many valleys at once, with golden sections as the
    safeguard (Brent, "Algorithms for Minimization without Derivatives")."""

    cdef char[::1] memory
    cdef Bracket* brackets
    cdef Py_ssize_t count
    cdef bint fresh

    def __init__(
        self,
        const double[:, ::1] T,
        const double[:, ::1] M,
        const Py_ssize_t[::1] lines,
        const Py_ssize_t[::1] bottoms,
    ):
        cdef Py_ssize_t i, line, k, w, v, last = T.shape[1] - 1
        if np.shape(T) != np.shape(M) or len(lines) != len(bottoms) or last < 2:
            raise ValueError("T, M, lines and bottoms do not match")
        self.memory = np.empty((len(lines) + 1) * sizeof(Bracket), dtype=np.byte)
        self.brackets, self.count, self.fresh = <Bracket*>&self.memory[0], 0, True
        for i in range(lines.shape[0]):
            line, k = lines[i], bottoms[i]
            if not (0 <= line < T.shape[0] and 0 <= k <= last):
                raise ValueError("a valley lies outside T")
            w, v = k - 1 if k > 0 else 2, k + 1 if k < last else last - 2
            if M[line, v] < M[line, w]:
                w, v = v, w
            self.brackets[i] = Bracket(
                T[line, max(k - 1, 0)], T[line, min(k + 1, last)],
                T[line, k], T[line, w], T[line, v], M[line, k], M[line, w], M[line, v],
                line, False,
            )
            self.count += 1

    def propose(self):
        """Returns the valleys that are still open and the next position in each."""
        rows, positions = np.empty(self.count, dtype=np.intp), np.empty(self.count)
        cdef Py_ssize_t[::1] row = rows
        cdef double[::1] t = positions
        cdef Py_ssize_t i, open = 0
        with nogil:
            for i in range(self.count):
                row[open], t[open] = i, next_probe(self.brackets + i, self.fresh)
                open += not self.brackets[i].closed
        self.fresh = False
        return rows[:open], positions[:open]

    def keep_lowest(self):
        """Close all but the lowest valley of each line, and that too if it is level. The valleys
        of a line must be next to each other."""
        cdef Py_ssize_t i
        cdef Bracket* s
        cdef Bracket* lowest = NULL
        for i in range(self.count):
            s = self.brackets + i
            s.closed |= s.fx == s.fv
            if lowest == NULL or lowest.line != s.line:
                lowest = s
            elif s.fx < lowest.fx:
                lowest.closed, lowest = True, s
            else:
                s.closed = True

    def narrow(self, const Py_ssize_t[::1] rows, const double[::1] t, const double[::1] merit):
        """Take in the merits of the proposed positions. Returns which are new lows."""
        cdef Py_ssize_t i
        if not len(rows) == len(t) == len(merit):
            raise ValueError("rows, t and merit do not match")
        result = np.zeros(len(rows), dtype=np.bool_)
        cdef unsigned char[::1] lower = result.view(np.uint8)
        with nogil:
            for i in range(rows.shape[0]):
                if 0 <= rows[i] < self.count:
                    lower[i] = take_in(self.brackets + rows[i], t[i], merit[i])
        return result


cdef double next_probe(Bracket* s, bint fresh) noexcept nogil:
    cdef double bend, t = vertex(s.x, s.w, s.v, s.fx, s.fw, s.fv, &bend)
    cdef double wider = s.b - s.x if s.b - s.x > s.x - s.a else s.a - s.x
    if 0 < bend < INFINITY and isfinite(t) and s.a < t < s.b:
        if fabs(t - s.x) > CLOSEST * (s.b - s.a):
            return t
        s.closed |= not fresh
    elif s.x == s.a or s.x == s.b:  # the merit falls all the way to the end of the chord
        s.closed |= not fresh
    return s.x + GOLDEN * wider


cdef bint take_in(Bracket* s, double t, double merit) noexcept nogil:
    if merit < s.fx:
        if t > s.x:
            s.a = s.x
        else:
            s.b = s.x
        s.v, s.fv, s.w, s.fw, s.x, s.fx = s.w, s.fw, s.x, s.fx, t, merit
        return True
    if t > s.x:
        s.b = t
    else:
        s.a = t
    if merit < s.fw:
        s.v, s.fv, s.w, s.fw = s.w, s.fw, t, merit
    elif merit < s.fv:
        s.v, s.fv = t, merit
    return False
