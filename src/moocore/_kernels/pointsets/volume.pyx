"""Exact hypervolume.

Two and three objectives are swept in O(N log N). In more, a handful of points are summed over their
subsets, and many are cut into boxes or, in four objectives, swept in layers. Otherwise the last
objective is sliced away as in While, Bradstreet and Barone, "A fast way of calculating exact
hypervolumes": in the order of that objective, each point adds its depth times the volume that it
alone covers in the others.
"""

from libc.math cimport INFINITY, isnan

from .boxes cimport MOST_BOX_OBJECTIVES, volume_by_boxes
from .dominance cimport keep_front
from .layers cimport volume_by_layers
from .points cimport Points, gather, keep_inside, list_rows, point, prune, read_points, read_vector
from .simd cimport merge_row
from .slots cimport Slots, insert_after, member_before, open_slots, remove_after
from .sorting cimport Item, reorder, sort_column, sort_rows
from .workspace cimport Workspace, new_workspace, run_tasks

cdef enum:
    FEW = 5  # points whose subsets are listed by unrolled code
    MOST_LISTED = 12
    MOST_MERGED = 512  # beyond this, sorting filters faster than comparing pairs
    ROWS_PER_POINT = 512  # that the layers can scan in the time that boxes usually take
    ROWS_PER_BOUND = 128


cdef double volume_2d(Workspace ws, const Points* P, const double* ref) except -1 nogil:
    cdef Item* items = sort_column(ws, P, 0)
    cdef double y, least = ref[1], volume = 0
    cdef Py_ssize_t i
    for i in range(P.n):
        y = min(least, P.data[2 * <Py_ssize_t>items[i].row + 1])
        volume += (ref[0] - items[i].value) * (least - y)
        least = y
    return volume


cdef double volume_3d(Workspace ws, Points* P, const double* ref) except -1 nogil:
    """Sweep along x; each point adds the area it takes from the staircase of (y, z)."""
    cdef Py_ssize_t i, slot, before, following, n = P.n
    cdef double left, right, top, area, volume = 0
    cdef void* mark = ws.mark
    cdef Slots S
    reorder(P, sort_column(ws, P, 0))
    ws.release(mark)
    cdef double* D = gather(ws, P)
    open_slots(ws, D, n, &S)
    cdef double* z = <double*>ws.take(n + 2, sizeof(double))
    z[0], z[n + 1] = ref[2], -INFINITY
    for i in range(n):
        slot = S.of_row[i]
        before = member_before(&S, slot)
        if z[before] <= D[3 * i + 2]:
            continue
        left, top, area, z[slot] = D[3 * i + 1], z[before], 0, D[3 * i + 2]
        while True:
            following = S.after[before]
            right = S.items[following - 1].value if following <= n else ref[1]
            area += (right - left) * (top - z[slot])
            if z[following] < z[slot]:
                break
            left, top = right, z[following]
            remove_after(&S, before)
        insert_after(&S, before, slot)
        volume += area * (ref[0] - D[3 * i])
    return volume


cdef inline double volume_by_subsets(const double* D, int n, Py_ssize_t m, const double* ref,
                                     double* side, double* box) noexcept nogil:
    """Inclusion and exclusion over contiguous rows. `side` and `box` have room for 2**n values."""
    cdef double extent
    cdef Py_ssize_t j
    cdef int i, subset
    for subset in range(1 << n):
        box[subset] = 1
    side[0] = INFINITY
    for j in range(m):
        for i in range(n):
            extent = ref[j] - D[i * m + j]
            for subset in range(1 << i):
                side[(1 << i) + subset] = min(side[subset], extent)
        for subset in range(1 << n):
            box[subset] *= side[subset]
    box[0] = 0
    for i in range(n - 1, -1, -1):
        for subset in range(1 << i):
            box[subset] -= box[(1 << i) + subset]
    return -box[0]


cdef double volume_of_few(const double* D, Py_ssize_t n, Py_ssize_t m,
                          const double* ref) noexcept nogil:
    cdef double side[1 << FEW]
    cdef double box[1 << FEW]
    if n == 1:
        return volume_by_subsets(D, 1, m, ref, side, box)
    if n == 2:
        return volume_by_subsets(D, 2, m, ref, side, box)
    if n == 3:
        return volume_by_subsets(D, 3, m, ref, side, box)
    if n == 4:
        return volume_by_subsets(D, 4, m, ref, side, box)
    return volume_by_subsets(D, FEW, m, ref, side, box) if n else 0


cdef struct Slicing:
    const Points* P
    const double* ref
    double* volumes


cdef int measure_slice(Workspace ws, void* job, Py_ssize_t task) except -1 nogil:
    cdef Slicing* S = <Slicing*>job
    cdef Points earlier = S.P[0]
    cdef Py_ssize_t last = earlier.m - 1
    earlier.n -= task + 1  # the longest task goes first
    cdef const double* p = point(S.P, earlier.n)
    S.volumes[task] = (S.ref[last] - p[last]) * exclusive_volume(ws, p, &earlier, last, S.ref)
    return 0


cdef double volume_by_slices(Workspace ws, Points* P, const double* ref) except? -1 nogil:
    cdef Slicing S = Slicing(P, ref, <double*>ws.take(P.n, sizeof(double)))
    cdef double volume = 0
    cdef Py_ssize_t i
    reorder(P, sort_column(ws, P, P.m - 1))
    run_tasks(ws, measure_slice, &S, P.n)
    for i in range(P.n):
        volume += S.volumes[i]
    return volume


cdef double volume_4d(Workspace ws, Points* P, const double* ref) except -1 nogil:
    """Layers win while their front is short, and boxes unless they are very many: try each."""
    cdef double volume = 0, n = P.n
    if not volume_by_layers(ws, P, ref, ROWS_PER_POINT * n, &volume):
        reorder(P, sort_rows(ws, P))
        if not volume_by_boxes(ws, P, ref, n * max(n / ROWS_PER_BOUND, 32.0), &volume):
            volume_by_layers(ws, P, ref, INFINITY, &volume)
    return volume


cdef double volume_of(Workspace ws, Points* P, const double* ref, bint filtered) except? -1 nogil:
    """The points are finite and below `ref`. Their list is spoilt."""
    cdef double volume, least = ref[0]
    cdef Py_ssize_t i, before
    cdef double* scratch
    if P.m == 1:
        for i in range(P.n):
            least = min(least, point(P, i)[0])
        return ref[0] - least
    if P.m <= 3:
        prune(P)
        return volume_2d(ws, P, ref) if P.m == 2 else volume_3d(ws, P, ref)
    # The limits on P.n below are where the measured costs cross.
    cdef Py_ssize_t most_listed = min(P.m + 3, MOST_LISTED)
    if P.m == 4 and P.n > most_listed:
        prune(P)
        return volume_4d(ws, P, ref)
    if not filtered and P.n > most_listed:
        before = P.n
        prune(P)
        # Boxes pass over dominated points, so what looks like a front is not worth filtering.
        if P.m == 5 and P.n == before:
            reorder(P, sort_rows(ws, P))
        else:
            keep_front(ws, P, False)
    if P.n <= most_listed:
        scratch = <double*>ws.take(2 << P.n, sizeof(double))
        ws.tick(P.m << P.n)
        return volume_by_subsets(gather(ws, P), P.n, P.m, ref, scratch, scratch + (1 << P.n))
    if P.m > MOST_BOX_OBJECTIVES or P.n < 3 * P.m - 8:
        return volume_by_slices(ws, P, ref)
    if filtered:
        reorder(P, sort_column(ws, P, 0))
    volume_by_boxes(ws, P, ref, INFINITY, &volume)
    return volume


cdef double exclusive_volume(Workspace ws, const double* p, const Points* others, Py_ssize_t m,
                             const double* ref) except? -1 nogil:
    """What p covers and the others do not, in the first m objectives."""
    cdef void* mark = ws.mark
    cdef double* D = <double*>ws.take(others.n * m, sizeof(double))
    cdef const double* q
    cdef Py_ssize_t i, j, n = 0
    cdef double shared, box = 1
    cdef bint filtered = True
    cdef Points clipped
    for j in range(m):
        box *= ref[j] - p[j]
    for i in range(others.n):
        q = point(others, i)
        for j in range(m):
            D[n * m + j] = max(p[j], q[j])
        filtered &= n < MOST_MERGED
        n = merge_row(ws.avx2, D, n, m) if filtered else n + 1
    ws.tick((others.n + 8) * (n + 8 if filtered else MOST_MERGED) * (1 + m // 8))
    if n <= FEW:
        shared = volume_of_few(D, n, m, ref)
    else:
        list_rows(ws, D, n, m, &clipped)
        shared = volume_of(ws, &clipped, ref, filtered)
    ws.release(mark)
    return box - shared


cdef double drop_constants(Workspace ws, Points* P, const double** ref) except -1 nogil:
    """Leave out the objectives that never vary, but for one; return the product of their depths."""
    cdef Py_ssize_t i, j, m = 0
    cdef Py_ssize_t* kept = <Py_ssize_t*>ws.take(P.m, sizeof(Py_ssize_t))
    cdef double depths = 1
    for j in range(P.m):
        i = 1
        while i < P.n and point(P, i)[j] == point(P, 0)[j]:
            i += 1
        if i < P.n or (m == 0 and j == P.m - 1):
            kept[m] = j
            m += 1
        else:
            depths *= ref[0][j] - point(P, 0)[j]
    if m == P.m:
        return 1
    cdef double* D = <double*>ws.take((P.n + 1) * m, sizeof(double))  # with `ref` as a last row
    for i in range(P.n + 1):
        for j in range(m):
            D[i * m + j] = (point(P, i) if i < P.n else ref[0])[kept[j]]
    ref[0] = D + P.n * m
    list_rows(ws, D, P.n, m, P)
    return depths


def hypervolume(F, ref, int threads, bint simd=True):
    cdef Workspace ws = new_workspace(threads, simd)
    cdef Points P
    cdef double volume = 0
    read_points(ws, F, &P)
    cdef const double* corner = read_vector(ref, P.m)
    with nogil:
        if keep_inside(&P, corner):
            volume = INFINITY
        elif P.n:
            volume = drop_constants(ws, &P, &corner) if P.m > 3 else 1
            volume *= volume_of(ws, &P, corner, False)
    return INFINITY if isnan(volume) else volume  # only an overflow gives NaN
