"""Hypervolume in four to twelve objectives, as a sum of disjoint boxes.

The decomposition is that of Lacour, Klamroth and Fonseca, "A box decomposition algorithm to
compute the hypervolume indicator". Sweep along the first objective. In the other d, what is not
yet dominated is a union of boxes, one below each local upper bound u. A bound has a defining point
z[j] for each objective, with u[j] = z[j][j], and its box starts at the greatest z[k][j] for k < j.
The first point p below u takes its share of the box, and replaces u by the bounds with z[j] = p,
for each j where p[j] exceeds every other z[k][j].

No bound depends on another, so they are followed depth first, in linear memory. Values are
compared by their places in a stable sort, which breaks ties as a tiny perturbation would.
"""

from libc.math cimport INFINITY
from libc.stdint cimport INT16_MAX, int16_t, int32_t
from libc.string cimport memcpy, memset

from .points cimport Points, gather, list_rows
from .portability cimport fetch_add
from .simd cimport first_within
from .sorting cimport Item, sort_column
from .workspace cimport Workspace, run_tasks

cdef enum:
    WIDTH = 11  # MOST_BOX_OBJECTIVES - 1
    OVERREAD = 64
    STRETCH = 256  # candidates scanned between tests of whether any later one could qualify
    MOST_TASKS = 256
    BATCH = 16  # bounds resolved side by side, which hides latency
    BATCH_ROOM = 2048
    BATCHES_PER_TICK = 64
    BOUNDS_PER_UNIT = 512  # of `spent`, which may have only 32 bits


cdef struct Bound:
    int32_t defining[WIDTH]
    int32_t start  # no earlier candidate is below the bound


# The points that may lie below some bounds, in the order of the sweep.
cdef struct Candidates:
    Py_ssize_t count
    int32_t* points
    int16_t* coarse  # d rows of count + OVERREAD: places >> shift, for scanning
    int16_t* floors  # for each stretch, the d least coarse places from its start onwards


cdef struct Decomposition:
    Py_ssize_t n
    int d
    bint avx2
    double* depths  # from each point to the reference, in the first objective
    int32_t* places  # n + d rows of d; the last d stand for the faces of the reference box
    double* values  # d rows of n + 1: the value at each place
    int shift
    Candidates candidates
    Bound* roots
    double* volumes  # one for each root
    long* spent  # by all roots together
    double allowed


cdef int set_candidates(Workspace ws, Decomposition* B, int32_t* points,
                        Py_ssize_t count) except -1 nogil:
    cdef Py_ssize_t i, j, d = B.d, stride = count + OVERREAD
    cdef int16_t* coarse = <int16_t*>ws.take(d * stride, sizeof(int16_t))
    cdef int16_t* floors = <int16_t*>ws.take(d * (count // STRETCH + 1), sizeof(int16_t))
    cdef int16_t place, least
    memset(coarse, 0xFF, d * stride * sizeof(int16_t))  # -1 ends every scan
    for j in range(d):
        least = INT16_MAX
        for i in range(count - 1, -1, -1):
            place = B.places[points[i] * d + j] >> B.shift
            coarse[j * stride + i], least = place, min(least, place)
            floors[i // STRETCH * d + j] = least
    B.candidates = Candidates(count, points, coarse, floors)
    return 0


cdef int place_points(Workspace ws, const Points* P, const double* ref,
                      Decomposition* B) except -1 nogil:
    cdef Py_ssize_t i, j, n = P.n, d = P.m - 1
    cdef Points copy
    cdef Item* items
    B.n, B.d, B.avx2, B.shift = n, d, ws.avx2, 0
    while n >> B.shift > 32767:
        B.shift += 1
    B.depths = <double*>ws.take(n, sizeof(double))
    B.places = <int32_t*>ws.take((n + d) * d, sizeof(int32_t))
    B.values = <double*>ws.take(d * (n + 1), sizeof(double))
    memset(B.places, 0, (n + d) * d * sizeof(int32_t))
    cdef void* mark = ws.mark
    list_rows(ws, gather(ws, P), n, P.m, &copy)
    for i in range(n):
        B.depths[i] = ref[0] - copy.data[i * P.m]
    for j in range(d):
        items = sort_column(ws, &copy, j + 1)
        for i in range(n):
            B.places[items[i].row * d + j] = i
            B.values[j * (n + 1) + i] = items[i].value
        B.places[(n + j) * d + j] = n
        B.values[j * (n + 1) + n] = ref[j + 1]
    ws.release(mark)
    list_rows(ws, NULL, n, P.m, &copy)
    return set_candidates(ws, B, copy.rows, n)


cdef inline Py_ssize_t first_below(const Decomposition* B, int d,
                                   const Bound* bound) noexcept nogil:
    """The first candidate below the bound, or at least their count if there is none."""
    cdef const Candidates* C = &B.candidates
    cdef int32_t upper[WIDTH]
    cdef int16_t limit[WIDTH]
    cdef Py_ssize_t j, stop, first = bound.start
    cdef bint below
    for j in range(d):
        upper[j] = B.places[<Py_ssize_t>bound.defining[j] * d + j]
        limit[j] = (upper[j] - 1) >> B.shift if upper[j] else -1
    while True:
        stop = first + STRETCH
        first = first_within(B.avx2, C.coarse, C.count + OVERREAD, d, limit, first, stop)
        if (B.shift == 0) & (first < stop) or first >= C.count:
            return first
        below = True
        if first == stop:
            for j in range(d):
                below &= C.floors[first // STRETCH * d + j] <= limit[j]
            if not below:
                return C.count
        else:
            for j in range(d):
                below &= B.places[<Py_ssize_t>C.points[first] * d + j] < upper[j]
            if below:
                return first
            first += 1


cdef inline int replace(const Decomposition* B, int d, const Bound* bound, Py_ssize_t first,
                        Bound* children, double* volume) noexcept nogil:
    """Add the share of candidate `first` to `volume`; write the new bounds and count them."""
    cdef const int32_t* z[WIDTH]
    cdef Py_ssize_t cutter = B.candidates.points[first]
    cdef const int32_t* p = B.places + cutter * d
    cdef const double* values
    cdef double box = B.depths[cutter]
    cdef int32_t lower, others
    cdef int j, k, count = 0
    for j in range(d):
        z[j] = B.places + <Py_ssize_t>bound.defining[j] * d
    for j in range(d):
        lower = 0
        for k in range(j):
            lower = max(lower, z[k][j])
        others = lower
        for k in range(j + 1, d):
            others = max(others, z[k][j])
        values = B.values + j * (B.n + 1)
        box *= values[z[j][j]] - values[max(lower, p[j])]
        memcpy(children[count].defining, bound.defining, d * sizeof(int32_t))
        children[count].defining[j], children[count].start = cutter, first + 1
        count += p[j] > others
    volume[0] += box
    return count


cdef inline int resolve_in(const Decomposition* B, int d, Bound* bounds, int count,
                           double* volume) noexcept nogil:
    cdef Bound cut[BATCH]
    cdef Py_ssize_t first[BATCH]
    cdef int i, j, cuts = 0, children = 0
    for i in range(count):
        first[cuts] = first_below(B, d, bounds + i)
        for j in range(d):
            cut[cuts].defining[j] = bounds[i].defining[j]
        cuts += first[cuts] < B.candidates.count
    for i in range(cuts):
        children += replace(B, d, cut + i, first[i], bounds + children, volume)
    return children


cdef int resolve(const Decomposition* B, Bound* bounds, int count, double* volume) noexcept nogil:
    """Add the boxes of some bounds to `volume`; overwrite them with their successors, counted."""
    if B.d == 3:  # literal widths are unrolled
        return resolve_in(B, 3, bounds, count, volume)
    if B.d == 4:
        return resolve_in(B, 4, bounds, count, volume)
    if B.d == 5:
        return resolve_in(B, 5, bounds, count, volume)
    if B.d == 6:
        return resolve_in(B, 6, bounds, count, volume)
    return resolve_in(B, B.d, bounds, count, volume)


cdef int narrow(Workspace ws, Decomposition* B, Bound* bound) except -1 nogil:
    """Keep only the candidates below a bound, as its successors can meet no others."""
    cdef int32_t* points = <int32_t*>ws.take(B.candidates.count, sizeof(int32_t))
    cdef Py_ssize_t count = 0, first = first_below(B, B.d, bound)
    while first < B.candidates.count:
        points[count], bound.start = B.candidates.points[first], first + 1
        count += 1
        first = first_below(B, B.d, bound)
    bound.start = 0
    ws.tick(20 * count + B.n // 8)
    return set_candidates(ws, B, points, count)


cdef int follow_root(Workspace ws, void* job, Py_ssize_t root) except -1 nogil:
    cdef Decomposition B = (<Decomposition*>job)[0]
    cdef void* mark = ws.mark
    cdef Bound bound = B.roots[root]
    if bound.start and B.n > STRETCH:
        narrow(ws, &B, &bound)
    # Past BATCH_ROOM bounds go singly, and then each point adds fewer than d to the stack.
    cdef Py_ssize_t room = BATCH_ROOM + (B.candidates.count + BATCH + 1) * B.d
    cdef Bound* stack = <Bound*>ws.take(room, sizeof(Bound))
    cdef Py_ssize_t size = 1, batches, resolved, unreported = 0
    cdef int count
    cdef double volume = 0, part
    stack[0] = bound
    while size and fetch_add(B.spent, 0) <= B.allowed:
        part, batches, resolved = 0, 0, 0
        while size and batches < BATCHES_PER_TICK:
            count = min(size, BATCH) if size < BATCH_ROOM else 1
            size += resolve(&B, stack + size - count, count, &part) - count
            batches += 1
            resolved += count
        volume += part
        if B.allowed < INFINITY:
            unreported += resolved
            fetch_add(B.spent, unreported // BOUNDS_PER_UNIT)
            unreported %= BOUNDS_PER_UNIT
        ws.tick(resolved * (10 * B.d + B.candidates.count // 64))
    B.volumes[root] = volume
    ws.release(mark)
    return 0


cdef int volume_by_boxes(Workspace ws, const Points* P, const double* ref, double patience,
                         double* total) except -1 nogil:
    """The points must be below `ref`, in order of the first objective and of dominance.

    Give up, returning 0, if there are more than about `patience` bounds.
    """
    cdef void* mark = ws.mark
    cdef Decomposition B
    cdef Py_ssize_t i, j, earliest, roots = 1
    # Each further objective multiplies the boxes by about three.
    cdef double effort = P.n * 3.0 ** (P.m - 4) / 64
    cdef Py_ssize_t wanted = 1 if effort < 16 else <Py_ssize_t>min(effort, <double>MOST_TASKS)
    cdef double volume = 0
    cdef long spent = 0
    place_points(ws, P, ref, &B)
    B.spent, B.allowed = &spent, patience / BOUNDS_PER_UNIT
    B.roots = <Bound*>ws.take(wanted + WIDTH, sizeof(Bound))
    B.volumes = <double*>ws.take(wanted + WIDTH, sizeof(double))
    for j in range(WIDTH):
        B.roots[0].defining[j] = B.n + j
    B.roots[0].start = 0
    # The tasks do not depend on the number of threads, so neither does the rounding.
    for _ in range(4 * wanted):
        if not 0 < roots < wanted:
            break
        earliest = 0
        for i in range(roots):
            if B.roots[i].start < B.roots[earliest].start:
                earliest = i
        roots -= 1
        B.roots[roots], B.roots[earliest] = B.roots[earliest], B.roots[roots]
        roots += resolve(&B, B.roots + roots, 1, &volume)
    run_tasks(ws, follow_root, &B, roots)
    for i in range(roots):
        volume += B.volumes[i]
    ws.release(mark)
    total[0] = volume
    return spent <= B.allowed
