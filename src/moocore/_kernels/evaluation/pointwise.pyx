"""The loop that calls a Python function once per point, at the least cost per call."""

cimport numpy as cnp
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, NAN, isfinite
from libc.string cimport memcpy

from math import prod
from time import monotonic

import numpy as np

cnp.import_array()


def call_rows(task, cnp.ndarray X, double deadline):
    """Run `task` on each row of X. Returns (finished rows, points begun, exception or None)."""
    cdef Py_ssize_t done = 0, begun = 0, count = X.shape[0]
    cdef bint imaginary = cnp.PyArray_TYPE(X) == cnp.NPY_COMPLEX128
    cdef cnp.ndarray out = np.full((count, task.width), NAN)
    cdef list plan = None
    if X.ndim != 2 or not (imaginary or cnp.PyArray_TYPE(X) == cnp.NPY_FLOAT64):
        raise ValueError("X must be a float64 or complex128 matrix")
    X = np.ascontiguousarray(X)
    try:
        while done < count:
            if done and deadline < INFINITY and monotonic() >= deadline:
                break
            PyErr_CheckSignals()
            begun += 1
            if plan is None and task.shapes is not None:
                plan = make_plan(task)
            if plan is not None:
                fill_row(task, plan, X, done, <double*>cnp.PyArray_GETPTR1(out, done), imaginary)
            else:
                row = task.first_row(X[done])
                if row is not None:
                    out = np.full((count, task.width), NAN)
                    out[done] = row
            done += 1
    except BaseException as error:
        if out.shape[1] != task.width:
            out = np.full((count, task.width), NAN)
        return out[:done], begun, error
    return out[:done], begun, None


cdef list make_plan(task):
    return [
        (call.function, call.args, call.split, shapes, [prod(s) for s in shapes])
        for call, shapes in zip(task.calls, task.shapes)
    ]


cdef int fill_row(
    task, list plan, cnp.ndarray X, Py_ssize_t row, double* out, bint imaginary
) except -1:
    cdef Py_ssize_t call, part, size
    cdef cnp.npy_intp n = X.shape[1]
    cdef cnp.ndarray x, flat
    cdef tuple args, parts, shapes
    cdef list sizes
    for call in range(len(plan)):
        function, args, split, shapes, sizes = <tuple>plan[call]
        x = cnp.PyArray_EMPTY(1, &n, cnp.PyArray_TYPE(X), 0)
        memcpy(cnp.PyArray_DATA(x), cnp.PyArray_GETPTR1(X, row), n * cnp.PyArray_ITEMSIZE(X))
        result = function(x, *args) if args else function(x)
        if isinstance(result, float) and not isfinite(<double>result):
            return 0  # the rest of the row stays NaN
        if len(sizes) == 1 or (len(sizes) == 3 and sizes[1] == sizes[2] == 0):
            if not imaginary and copy_plain(result, shapes[0], sizes[0], out):
                out += <Py_ssize_t>sizes[0]
                continue
        parts = split(result)
        for part in range(len(sizes)):
            size = sizes[part]
            if imaginary or not copy_plain(parts[part], shapes[part], size, out):
                flat = task.read_part(parts[part], call, part, imaginary)
                memcpy(out, cnp.PyArray_DATA(flat), size * sizeof(double))
            out += size
    return 0


cdef bint copy_plain(value, tuple shape, Py_ssize_t size, double* out) except -1:
    """Copy a float, a flat sequence of floats or a float64 array, if it has this shape."""
    cdef Py_ssize_t i
    cdef cnp.ndarray array
    if cnp.PyArray_CheckExact(value):
        array = <cnp.ndarray>value
        if cnp.PyArray_TYPE(array) != cnp.NPY_FLOAT64 or not cnp.PyArray_ISCARRAY_RO(array):
            return False
        if array.ndim != len(shape):
            return False
        for i in range(array.ndim):
            if array.shape[i] != <Py_ssize_t>shape[i]:
                return False
        memcpy(out, cnp.PyArray_DATA(array), size * sizeof(double))
        return True
    if isinstance(value, float):
        if size == 1:
            out[0] = <double>value
        return size == 1
    if (type(value) is list or type(value) is tuple) and len(shape) == 1 and len(value) == size:
        for i in range(size):
            item = value[i]
            if not isinstance(item, float):
                return False
            out[i] = <double>item
        return True
    return False
