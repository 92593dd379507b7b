"""Evaluated points and their values, one batch after another, in room that is used again."""

cimport numpy as cnp
from libc.string cimport memcpy

from ..common.arrays cimport Matrix, matrix, new_table

cnp.import_array()

cdef Py_ssize_t FIRST_FLOATS = 1 << 14
cdef Py_ssize_t MOST_KEPT = 1 << 19  # floats; the room of a vast batch is given back


cdef class Log:
    cdef object Z, V  # with rows to spare
    cdef Py_ssize_t count

    def __len__(self):
        return self.count

    def add(self, cnp.ndarray Z not None, cnp.ndarray V not None):
        """Copy V and as many rows of Z. Returns how many floats that was."""
        Z, V = cnp.PyArray_GETCONTIGUOUS(Z), cnp.PyArray_GETCONTIGUOUS(V)
        cdef Matrix points = matrix(Z), values = matrix(V)
        cdef Py_ssize_t room, rows = values.rows, width = points.columns + values.columns
        if points.rows < rows:
            raise ValueError("Z must have a row for each of V")
        if self.Z is None or self.count + rows > len(self.Z):
            room = max(self.count + rows, 2 * self.count, FIRST_FLOATS // max(width, 1))
            self.Z, self.V = (
                enlarged(self.Z, self.count, room, points.columns),
                enlarged(self.V, self.count, room, values.columns),
            )
        copy_rows(points, rows, matrix(self.Z), self.count)
        copy_rows(values, rows, matrix(self.V), self.count)
        self.count += rows
        return rows * width

    def views(self):
        """Of Z and V, after an `add`. They hold until `clear`."""
        return self.Z[: self.count], self.V[: self.count]

    def clear(self):
        self.count = 0
        if self.Z is not None and self.Z.size + self.V.size > MOST_KEPT:
            self.Z = self.V = None


cdef object enlarged(old, Py_ssize_t kept, Py_ssize_t rows, Py_ssize_t columns):
    cdef double* data
    new = new_table(rows, columns, &data)
    if kept:
        copy_rows(matrix(old), kept, matrix(new), 0)
    return new


cdef int copy_rows(Matrix source, Py_ssize_t rows, Matrix target, Py_ssize_t first) except -1:
    if source.columns != target.columns:
        raise ValueError("the rows differ in length from those before")
    cdef Py_ssize_t width = source.columns
    memcpy(target.data + first * width, source.data, rows * width * sizeof(double))
    return 0
