"""Arrays as lists of rows, and the passes that shorten those lists in linear time.

Arrays are read through NumPy's C interface, as a memoryview costs a good part of a small call.
"""

cimport numpy as cnp
from libc.math cimport INFINITY
from libc.stdint cimport INT32_MAX, int32_t, uint64_t
from libc.string cimport memcpy

from .workspace cimport Workspace

cnp.import_array()

cdef enum:
    FEWEST_TO_PRUNE = 48
    SMALLEST_SAMPLE = 24
    LARGEST_SAMPLE = 1024
    SCORED_OBJECTIVES = 16


class NaNRow(ValueError):
    """Callers that can do without the row catch this, which costs sound input no second scan."""


cdef inline bint is_float_array(object array, int ndim) noexcept:
    return (cnp.PyArray_Check(array) and cnp.PyArray_NDIM(array) == ndim
            and cnp.PyArray_TYPE(array) == cnp.NPY_DOUBLE and cnp.PyArray_ISCARRAY_RO(array))


def is_ready(array, int ndim):
    """Whether this is a plain array, not empty, that the kernels can read as it is."""
    return (cnp.PyArray_CheckExact(array) and is_float_array(array, ndim)
            and cnp.PyArray_SIZE(array) > 0)


cdef const double* float_data(object array, int ndim) except NULL:
    if not is_float_array(array, ndim):
        raise TypeError(f"expected an aligned, C-contiguous float64 array with {ndim} axes")
    return <const double*>cnp.PyArray_DATA(array)


cdef Py_ssize_t first_nan(const double* values, Py_ssize_t size) noexcept nogil:
    cdef Py_ssize_t i
    cdef uint64_t bits, seen = 0
    # Only a NaN's magnitude carries into the sign bit. Unlike a comparison, this vectorises.
    for i in range(size):
        memcpy(&bits, values + i, sizeof(bits))
        seen |= (bits & 0x7FFFFFFFFFFFFFFFULL) + 0x000FFFFFFFFFFFFFULL
    if seen >> 63:
        for i in range(size):
            if values[i] != values[i]:
                return i
    return -1


cpdef reject_nan(F, str name):
    cdef const double* data = float_data(F, 2)
    cdef Py_ssize_t at = first_nan(data, cnp.PyArray_SIZE(F))
    if at >= 0:
        raise NaNRow(
            f"{name} has NaN in row {at // cnp.PyArray_DIM(F, 1)}; remove that row or fill it in"
        )


def has_nan(F):
    return first_nan(float_data(F, 2), cnp.PyArray_SIZE(F)) >= 0


def all_finite(F):
    """Whether every value is finite, by carries into the sign bit."""
    cdef const double* values = float_data(F, 2)
    cdef Py_ssize_t i
    cdef uint64_t bits, unbounded = 0
    for i in range(cnp.PyArray_SIZE(F)):
        memcpy(&bits, values + i, sizeof(bits))
        unbounded |= (bits & 0x7FFFFFFFFFFFFFFFULL) + 0x0010000000000000ULL
    return not unbounded >> 63


def all_positive(F):
    """Whether no value is zero or has its sign bit set."""
    cdef const double* values = float_data(F, 2)
    cdef Py_ssize_t i
    cdef uint64_t bits, low = 0
    for i in range(cnp.PyArray_SIZE(F)):
        memcpy(&bits, values + i, sizeof(bits))
        low |= bits | (bits - 1)
    return not low >> 63


cdef int read_points(Workspace ws, object F, Points* P) except -1:
    """Check all that the kernels rely on, and list every row."""
    reject_nan(F, "points")
    cdef Py_ssize_t n = cnp.PyArray_DIM(F, 0), m = cnp.PyArray_DIM(F, 1)
    if m == 0 or n > INT32_MAX // 2:
        raise ValueError("points must have at least one column and fewer than 2**30 rows")
    return list_rows(ws, <const double*>cnp.PyArray_DATA(F), n, m, P)


cdef const double* read_vector(object vector, Py_ssize_t size) except NULL:
    cdef const double* data = float_data(vector, 1)
    if cnp.PyArray_DIM(vector, 0) != size:
        raise ValueError(f"expected {size} values, one for each objective")
    if first_nan(data, size) >= 0:
        raise ValueError("ref has NaN; give a number for each objective")
    return data


cdef object new_vector(Py_ssize_t size, object dtype, void** data):
    """An array of zeros, with the address of its data in `data`."""
    cdef cnp.npy_intp length = size
    vector = cnp.PyArray_ZEROS(1, &length, (<cnp.dtype?>dtype).type_num, 0)
    data[0] = cnp.PyArray_DATA(vector)
    return vector


cdef int list_rows(Workspace ws, const double* data, Py_ssize_t n, Py_ssize_t m,
                   Points* P) except -1 nogil:
    cdef int32_t i
    cdef int32_t* rows = <int32_t*>ws.take(n, sizeof(int32_t))
    for i in range(<int32_t>n):
        rows[i] = i
    P.data, P.rows, P.n, P.m = data, rows, n, m
    return 0


cdef inline void copy_rows(const Points* P, Py_ssize_t m, double* out) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(P.n):
        memcpy(out + i * m, P.data + P.rows[i] * m, m * sizeof(double))


cdef double* gather(Workspace ws, const Points* P) except NULL nogil:
    """A contiguous copy of the listed rows."""
    cdef double* out = <double*>ws.take(P.n * P.m, sizeof(double))
    # Here and below, a literal width lets the compiler unroll the commonest cases.
    if P.m == 2:
        copy_rows(P, 2, out)
    elif P.m == 3:
        copy_rows(P, 3, out)
    else:
        copy_rows(P, P.m, out)
    return out


cdef inline bint select_inside(Points* P, Py_ssize_t m, const double* ref) noexcept nogil:
    cdef Py_ssize_t i, j, kept = 0
    cdef const double* p
    cdef bint inside, infinite, unbounded = False
    for i in range(P.n):
        p = P.data + P.rows[i] * m
        inside, infinite = True, False
        for j in range(m):
            inside &= p[j] < ref[j]
            infinite |= p[j] == -INFINITY
        unbounded |= inside & infinite
        P.rows[kept] = P.rows[i]
        kept += inside
    P.n = kept
    for j in range(m):
        unbounded |= kept > 0 and ref[j] == INFINITY
    return unbounded


cdef bint keep_inside(Points* P, const double* ref) noexcept nogil:
    """Keep the points strictly below `ref`; return whether one spans an infinite box."""
    if P.m == 2:
        return select_inside(P, 2, ref)
    if P.m == 3:
        return select_inside(P, 3, ref)
    if P.m == 4:
        return select_inside(P, 4, ref)
    return select_inside(P, P.m, ref)


cdef inline bint beats(const double* pivot, const double* p, Py_ssize_t m) noexcept nogil:
    """Dominance, made strict by the first objective alone to save comparisons."""
    return (pivot[0] < p[0]) & covers(pivot + 1, p + 1, m - 1)


cdef inline const double* choose_pivot(const Points* P, Py_ssize_t m) noexcept nogil:
    """The point of a sample with the largest box, or NULL if it beats little of the sample."""
    cdef Py_ssize_t size = min(SMALLEST_SAMPLE + P.n // 64, LARGEST_SAMPLE), step = P.n // size
    cdef Py_ssize_t i, j, beaten = 0, scored = min(m, SCORED_OBJECTIVES)
    cdef double worst[SCORED_OBJECTIVES]
    cdef double volume, largest = 0
    cdef const double* pivot = point(P, 0)
    cdef const double* p
    for j in range(scored):
        worst[j] = -INFINITY
    for i in range(size):
        p = point(P, i * step)
        for j in range(scored):
            worst[j] = max(worst[j], p[j])
    for i in range(size):
        p = point(P, i * step)
        volume = 1
        for j in range(scored):
            volume *= worst[j] - p[j]
        if volume > largest:
            pivot, largest = p, volume
    for i in range(size):
        beaten += beats(pivot, point(P, i * step), m)
    return pivot if 8 * beaten >= size else NULL


cdef inline void drop_beaten(Points* P, Py_ssize_t m) noexcept nogil:
    cdef Py_ssize_t i, kept, before
    cdef int32_t row
    cdef const double* pivot
    while P.n >= FEWEST_TO_PRUNE:
        pivot = choose_pivot(P, m)
        if pivot == NULL:
            return
        before, kept = P.n, 0
        for i in range(before):
            row = P.rows[i]
            P.rows[kept] = row
            kept += not beats(pivot, P.data + row * m, m)
        P.n = kept
        if 16 * (before - kept) < before:
            return


cdef void prune(Points* P) noexcept nogil:
    """Drop dominated points for as long as that is cheaper than sorting them. Order is kept."""
    if P.m == 2:
        drop_beaten(P, 2)
    elif P.m == 3:
        drop_beaten(P, 3)
    else:
        drop_beaten(P, P.m)
