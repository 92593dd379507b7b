"""Arrays that have one row for each point: making them, choosing rows and joining them.

Each is one call for all the arrays of a record, where NumPy's calls would cost more than the copy.
"""

cimport numpy as cnp
from libc.string cimport memcpy

from .arrays cimport new_indices
from .vectors cimport fill

cnp.import_array()

cdef enum:
    MOST_AXES = 4


def filled(value, tuple shape):
    """A new array of floats, from a number or from an array that broadcasts to it."""
    cdef cnp.npy_intp[MOST_AXES] lengths
    cdef Py_ssize_t axis
    if len(shape) > MOST_AXES:
        raise ValueError("too many axes")
    for axis in range(len(shape)):
        lengths[axis] = shape[axis]
    cdef cnp.ndarray result = cnp.PyArray_EMPTY(len(shape), lengths, cnp.NPY_DOUBLE, 0)
    if isinstance(value, float):
        fill(<double*>cnp.PyArray_DATA(result), value, cnp.PyArray_SIZE(result))
    else:
        cnp.PyArray_CopyInto(result, cnp.PyArray_FROM_O(value))
    return result


def take_rows(rows, *arrays):
    """A copy of each array's `rows`, which are a mask or indices."""
    cdef cnp.ndarray chosen = as_indices(rows)
    return [taken(plain(array), chosen) for array in arrays]


def join_rows(groups, rows=None):
    """The first array of every group, one below the other; then the second, and so on.

    With `rows`, which must not fall, only those of the result are copied.
    """
    cdef Py_ssize_t k, count = len(groups[0]) if len(groups) else 0
    cdef cnp.ndarray chosen = None if rows is None else as_indices(rows)
    if count == 0 or any([len(group) != count for group in groups]):
        raise ValueError("there must be a group, and as many arrays in each")
    return [joined([plain(group[k]) for group in groups], chosen) for k in range(count)]


cdef cnp.ndarray plain(array):
    """The array, with rows whose bytes can be copied."""
    if not (cnp.PyArray_Check(array) and cnp.PyArray_ISNUMBER(array)):
        raise TypeError("only arrays of numbers have their rows copied")
    if not 0 < cnp.PyArray_NDIM(array) <= MOST_AXES:
        raise ValueError("an array has no rows, or too many axes")
    if cnp.PyArray_ISCARRAY_RO(array):
        return array
    return cnp.PyArray_FROM_OTF(array, cnp.PyArray_TYPE(array), cnp.NPY_ARRAY_IN_ARRAY)


cdef cnp.ndarray as_indices(rows):
    cdef cnp.ndarray given = plain(rows)
    cdef const unsigned char* mask = <unsigned char*>cnp.PyArray_DATA(given)
    cdef Py_ssize_t* index
    cdef Py_ssize_t p, count = 0
    if given.ndim != 1:
        raise ValueError("rows must have one axis")
    if cnp.PyArray_TYPE(given) == cnp.NPY_INTP:
        return given
    if cnp.PyArray_TYPE(given) != cnp.NPY_BOOL:
        return given.astype("intp", casting="same_kind")
    for p in range(given.shape[0]):
        count += mask[p] != 0
    result = new_indices(count, &index)
    for p in range(given.shape[0]):
        if mask[p]:
            index[0] = p
            index += 1
    return result


cdef cnp.ndarray taken(cnp.ndarray array, cnp.ndarray rows):
    cdef Py_ssize_t k, row, have = array.shape[0], count = rows.shape[0], size = row_bytes(array)
    cdef cnp.ndarray result = with_rows(array, count)
    cdef const Py_ssize_t* index = <Py_ssize_t*>cnp.PyArray_DATA(rows)
    cdef const char* source = cnp.PyArray_BYTES(array)
    cdef char* out = cnp.PyArray_BYTES(result)
    for k in range(count):
        row = index[k] + have if index[k] < 0 else index[k]
        if not 0 <= row < have:
            raise IndexError("a row lies outside its array")
        copy_row(out + k * size, source + row * size, size)
    return result


cdef cnp.ndarray joined(list arrays, cnp.ndarray rows):
    cdef cnp.ndarray array, result, first = arrays[0]
    cdef Py_ssize_t count = 0, size = row_bytes(first)
    cdef char* out
    for array in arrays:
        if not (
            cnp.PyArray_EquivArrTypes(array, first)
            and array.ndim == first.ndim
            and cnp.PyArray_CompareLists(array.shape + 1, first.shape + 1, first.ndim - 1)
        ):
            raise ValueError("the arrays to join differ in type, or in the shape of a row")
        count += array.shape[0]
    if rows is not None:
        return picked(arrays, rows)
    result = with_rows(first, count)
    out = cnp.PyArray_BYTES(result)
    for array in arrays:
        memcpy(out, cnp.PyArray_DATA(array), array.shape[0] * size)
        out += array.shape[0] * size
    return result


cdef cnp.ndarray picked(list arrays, cnp.ndarray rows):
    cdef cnp.ndarray array, result = with_rows(arrays[0], rows.shape[0])
    cdef const Py_ssize_t* index = <Py_ssize_t*>cnp.PyArray_DATA(rows)
    cdef Py_ssize_t k = 0, start = 0, count = rows.shape[0], size = row_bytes(result)
    cdef char* out = cnp.PyArray_BYTES(result)
    for array in arrays:
        while k < count and start <= index[k] < start + array.shape[0]:
            copy_row(out + k * size, cnp.PyArray_BYTES(array) + (index[k] - start) * size, size)
            k += 1
        start += array.shape[0]
    if k < count:
        raise IndexError("the rows fall, or lie outside the arrays")
    return result


cdef inline void copy_row(char* out, const char* source, Py_ssize_t size) noexcept:
    """A copy of a known size is inlined."""
    if size == 8:
        memcpy(out, source, 8)
    elif size == 16:
        memcpy(out, source, 16)
    else:
        memcpy(out, source, size)


cdef inline Py_ssize_t row_bytes(cnp.ndarray array) noexcept:
    cdef Py_ssize_t axis, size = cnp.PyArray_ITEMSIZE(array)
    for axis in range(1, array.ndim):
        size *= array.shape[axis]
    return size


cdef inline cnp.ndarray with_rows(cnp.ndarray like, Py_ssize_t count):
    cdef cnp.npy_intp[MOST_AXES] shape
    memcpy(shape, like.shape, like.ndim * sizeof(cnp.npy_intp))
    shape[0] = count
    return cnp.PyArray_EMPTY(like.ndim, shape, cnp.PyArray_TYPE(like), 0)
