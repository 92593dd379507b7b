"""Checked views through NumPy's C interface, for kernels that are called in every round.

A memoryview costs more to make than such a kernel's whole work. A module that uses these must call
`import_array`, and keep each array alive for as long as its view.
"""

cimport numpy as cnp


cdef struct Matrix:
    double* data
    Py_ssize_t rows, columns


cdef inline void* data_of(object array, int kind, int axes) except NULL:
    if not (
        cnp.PyArray_Check(array)
        and cnp.PyArray_NDIM(array) == axes
        and cnp.PyArray_EquivTypenums(cnp.PyArray_TYPE(array), kind)
        and cnp.PyArray_IS_C_CONTIGUOUS(array)
        and cnp.PyArray_ISNOTSWAPPED(array)
    ):
        raise TypeError("an array has the wrong type or axes, or is not C-contiguous")
    return cnp.PyArray_DATA(array)


cdef inline Matrix matrix(object array) except *:
    cdef double* data = <double*>data_of(array, cnp.NPY_DOUBLE, 2)
    return Matrix(data, cnp.PyArray_DIM(array, 0), cnp.PyArray_DIM(array, 1))


cdef inline void* shaped(
    object array, int kind, int axes, Py_ssize_t a, Py_ssize_t b=0, Py_ssize_t c=0
) except NULL:
    """The data of an array whose shape must be the first `axes` of (a, b, c)."""
    cdef void* data = data_of(array, kind, axes)
    cdef cnp.npy_intp* shape = cnp.PyArray_DIMS(array)
    if shape[0] != a or (axes > 1 and shape[1] != b) or (axes > 2 and shape[2] != c):
        raise ValueError("the shapes of the arrays do not fit together")
    return data


cdef inline double* doubles(object array, Py_ssize_t size) except NULL:
    return <double*>shaped(array, cnp.NPY_DOUBLE, 1, size)


cdef inline double* table(object array, Py_ssize_t rows, Py_ssize_t columns) except NULL:
    return <double*>shaped(array, cnp.NPY_DOUBLE, 2, rows, columns)


cdef inline double* stack(object array, Py_ssize_t a, Py_ssize_t b, Py_ssize_t c) except NULL:
    return <double*>shaped(array, cnp.NPY_DOUBLE, 3, a, b, c)


cdef inline Py_ssize_t* indices(object array, Py_ssize_t size, Py_ssize_t limit) except NULL:
    """`size` indices, each from 0 to below `limit`."""
    cdef Py_ssize_t* data = <Py_ssize_t*>shaped(array, cnp.NPY_INTP, 1, size)
    cdef Py_ssize_t i
    for i in range(size):
        if not 0 <= data[i] < limit:
            raise IndexError("an index lies outside its array")
    return data


cdef inline object new_array(int kind, Py_ssize_t size, void* data):
    """An empty vector. The address of its data is written to the pointer at `data`."""
    cdef cnp.npy_intp length = size
    array = cnp.PyArray_EMPTY(1, &length, kind, 0)
    (<void**>data)[0] = cnp.PyArray_DATA(array)
    return array


cdef inline object new_doubles(Py_ssize_t size, double** data):
    return new_array(cnp.NPY_DOUBLE, size, data)


cdef inline object new_indices(Py_ssize_t size, Py_ssize_t** data):
    return new_array(cnp.NPY_INTP, size, data)


cdef inline object new_table(Py_ssize_t rows, Py_ssize_t columns, double** data):
    cdef cnp.npy_intp[2] shape = [rows, columns]
    array = cnp.PyArray_EMPTY(2, shape, cnp.NPY_DOUBLE, 0)
    data[0] = <double*>cnp.PyArray_DATA(array)
    return array
