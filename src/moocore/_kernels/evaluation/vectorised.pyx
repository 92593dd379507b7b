"""Calling functions once for a whole batch, and copying what they return into rows."""

cimport numpy as cnp
from libc.math cimport NAN

from ..common.arrays cimport Matrix, new_table
from ..common.vectors cimport fill

cnp.import_array()


def call_batch(task, cnp.ndarray X not None):
    """The rows of a `task` whose shapes are known. Whatever is not a plain array of the usual
    shape is left to the task to read."""
    cdef tuple calls = task.calls, all_shapes = task.shapes, shapes
    cdef bint real = cnp.PyArray_TYPE(X) == cnp.NPY_DOUBLE
    cdef Py_ssize_t call, part, start = 0
    cdef Matrix out = Matrix(NULL, len(X), task.width)
    if len(calls) != len(all_shapes) or sum_of_sizes(all_shapes) != out.columns:
        raise ValueError("the task's shapes do not fit its calls and its width")
    rows = new_table(out.rows, out.columns, &out.data)
    for call in range(len(calls)):
        function, args, shapes = calls[call].function, calls[call].args, all_shapes[call]
        points = cnp.PyArray_NewCopy(X, cnp.NPY_CORDER)
        result = function(points, *args) if args else function(points)
        if real and is_lone(shapes) and copy_plain(result, shapes[0], out, start):
            start += size_of(shapes[0])
            continue
        parts = task.split_batch(result, call)
        if parts is None:
            fill(out.data, NAN, out.rows * out.columns)
            break
        for part in range(len(shapes)):
            if not (real and copy_plain(parts[part], shapes[part], out, start)):
                array = task.read_batch_part(parts[part], call, part, X)
                if not copy_plain(array, shapes[part], out, start):
                    raise ValueError("the task read an array of another shape")
            start += size_of(shapes[part])
    return rows


cdef Py_ssize_t size_of(tuple shape) except -1:
    cdef Py_ssize_t length, size = 1
    for length in shape:
        size *= length
    return size


cdef Py_ssize_t sum_of_sizes(tuple all_shapes) except -1:
    cdef Py_ssize_t total = 0
    for shapes in all_shapes:
        for shape in <tuple?>shapes:
            total += size_of(shape)
    return total


cdef bint is_lone(tuple shapes) except -1:
    """Whether a call gives one array, or F without G and H."""
    return len(shapes) == 1 or (len(shapes) == 3 and size_of(shapes[1]) == size_of(shapes[2]) == 0)


cdef bint copy_plain(value, tuple shape, Matrix out, Py_ssize_t start) except -1:
    """Copy a float64 array into the columns from `start`, if it has this shape for each point."""
    cdef Py_ssize_t p, k, across, along, size = size_of(shape)
    cdef const char* source
    if not (
        cnp.PyArray_CheckExact(value)
        and cnp.PyArray_TYPE(value) == cnp.NPY_DOUBLE
        and cnp.PyArray_ISBEHAVED_RO(value)
    ):
        return False
    cdef cnp.ndarray array = <cnp.ndarray>value
    if size == 0 and array.ndim == 1 and array.shape[0] == 0:
        return True
    if array.ndim != 1 + len(shape) or array.shape[0] != out.rows:
        return False
    for k in range(1, array.ndim):
        if array.shape[k] != <Py_ssize_t>shape[k - 1]:
            return False
    if array.ndim > 2:
        array = cnp.PyArray_GETCONTIGUOUS(array)
    source, across = cnp.PyArray_BYTES(array), array.strides[0]
    along = array.strides[1] if array.ndim == 2 else <Py_ssize_t>sizeof(double)
    for p in range(out.rows):
        for k in range(size):
            out.data[p * out.columns + start + k] = (<double*>(source + p * across + k * along))[0]
    return True
