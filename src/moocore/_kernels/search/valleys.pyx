"""Samples along one line, the valleys among them, and the search for each valley's floor.

The positions t are sorted. The merit is 0 at the origin t = 0, and infinite where the evaluation
failed. A floor is found by successive parabolic interpolation, with golden sections as the
safeguard (Brent, "Algorithms for Minimization without Derivatives").
"""

from libc.math cimport INFINITY, fabs, isfinite

cdef double JITTER = 0.5  # of the spacing, so that no gap exceeds one and a half spacings
cdef double GOLDEN = 0.381966
cdef double CLOSEST = 1e-3  # of a bracket: a nearer probe would only measure rounding


cdef Py_ssize_t plan_samples(
    double low, double high, const double* random, Py_ssize_t size, double* t
) noexcept nogil:
    """Spread t from low to high. Returns the origin's place, or -1 if there is no such chord."""
    cdef Py_ssize_t k, last = size - 1
    cdef double spacing = (high - low) / last
    if not (low <= 0 <= high and 0 < spacing < INFINITY):
        return -1
    for k in range(1, last):
        t[k] = low + spacing * (k + JITTER * (random[k] - 0.5))
    t[0], t[last] = low, high
    k = min(max(<Py_ssize_t>(0.5 - low / spacing), 1), last - 1)
    k = 0 if low == 0 else last if high == 0 else k
    t[k] = 0
    return k


cdef Py_ssize_t list_bottoms(Line line, Py_ssize_t* bottoms) noexcept nogil:
    """The lowest sample of each valley. On a level floor the origin is preferred."""
    cdef Py_ssize_t k, home = line.home, lowest = -1, found = 0
    cdef const double* merit = line.merit
    cdef double crest = INFINITY, ripple = line.ripple
    for k in range(line.size):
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


cdef Py_ssize_t choose_valleys(
    Line line, const Py_ssize_t* bottoms, Py_ssize_t found, Py_ssize_t most, bint own,
    double* promise, Py_ssize_t* chosen,
) noexcept nogil:
    """Up to `most` of the bottoms: the one with the lowest predicted floor, the origin's two
    neighbours, and then the rest by their predicted floors. Returns how many there are.

    The origin itself can be chosen only with `own`. `promise` is scratch.
    """
    cdef Py_ssize_t k, rank, pick
    for k in range(found):
        promise[k] = INFINITY
        if own or bottoms[k] != line.home:
            promise[k] = predicted_floor(line.t, line.merit, line.size, bottoms[k])
    for rank in range(min(most, found)):
        pick = 0
        for k in range(found):
            pick = k if promise[k] < promise[pick] else pick
        if promise[pick] == INFINITY:
            return rank
        chosen[rank], promise[pick] = bottoms[pick], INFINITY
        if rank == 0:
            favour_neighbours(bottoms, found, line.home, promise)
    return min(most, found)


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


cdef Bracket bracket_around(Line line, Py_ssize_t k) noexcept nogil:
    cdef Py_ssize_t last = line.size - 1
    cdef Py_ssize_t w = k - 1 if k > 0 else 2, v = k + 1 if k < last else last - 2
    if line.merit[v] < line.merit[w]:
        w, v = v, w
    return Bracket(
        line.t[max(k - 1, 0)], line.t[min(k + 1, last)],
        line.t[k], line.t[w], line.t[v], line.merit[k], line.merit[w], line.merit[v], False,
    )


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
