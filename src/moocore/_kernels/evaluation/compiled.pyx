"""The loop that calls a user's C function once per point, without the GIL."""

from cpython.pycapsule cimport PyCapsule_GetContext, PyCapsule_GetName, PyCapsule_GetPointer
from libc.math cimport NAN
from libc.string cimport memcpy

import numpy as np

ctypedef int (*Function)(int n, const double* x, double* out, void* data) noexcept nogil


def open_capsule(capsule):
    """The addresses of the function in a capsule and of its user data."""
    cdef void* function = PyCapsule_GetPointer(capsule, PyCapsule_GetName(capsule))
    return <size_t>function, <size_t>PyCapsule_GetContext(capsule)


def call_compiled(size_t address, size_t data, const double[:, ::1] X, Py_ssize_t room):
    """Returns a row of values for each row of X, NaN where the function failed, and 0.

    The first success sets the number of columns. A count that differs from it, or exceeds `room`,
    ends the loop and is returned in place of the 0.
    """
    cdef Py_ssize_t p, k, n = X.shape[1], width = 0
    cdef int count, wrong = 0
    if address == 0 or n == 0 or room <= 0:
        raise ValueError("there must be a function, a variable and room for a value")
    # The function sees only this scratch, so it cannot spoil X or other rows.
    cdef double[::1] x = np.empty(n), values = np.empty(room)
    result = np.empty((X.shape[0], 0))
    cdef double[:, ::1] out = result
    with nogil:
        for p in range(X.shape[0]):
            memcpy(&x[0], &X[p, 0], n * sizeof(double))
            for k in range(width):
                values[k] = NAN
            count = (<Function>address)(<int>n, &x[0], &values[0], <void*>data)
            if count <= 0:
                continue
            if count > room or (width and count != width):
                wrong = count
                break
            if width == 0:
                width = count
                with gil:
                    out = result = np.full((X.shape[0], width), NAN)
            memcpy(&out[p, 0], &values[0], width * sizeof(double))
    return result, wrong
