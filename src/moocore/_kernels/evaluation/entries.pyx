"""The entries of sparse matrices. An entry's *key* is its place in the matrix read row by row."""

cimport numpy as cnp
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcmp, memcpy

import numpy as np

from ..common.arrays cimport doubles, indices as checked_indices, new_doubles
from ..common.vectors cimport fill

cnp.import_array()

ctypedef fused Index:
    int32_t
    int64_t


def compressed_keys(
    const Index[::1] pointers, const Index[::1] indices, Py_ssize_t rows, Py_ssize_t columns,
    bint by_rows,
):
    """The keys of a CSR or CSC matrix, as floats."""
    cdef Py_ssize_t j, p, lines = rows if by_rows else columns
    cdef Py_ssize_t length = columns if by_rows else rows
    cdef double* key
    if len(pointers) != lines + 1 or pointers[0] != 0 or not 0 <= pointers[lines] <= len(indices):
        raise ValueError("its indptr does not fit its shape")
    keys = new_doubles(pointers[lines], &key)
    for j in range(lines):
        if not pointers[j] <= pointers[j + 1] <= pointers[lines]:
            raise ValueError("its indptr does not rise")
        for p in range(pointers[j], pointers[j + 1]):
            if not 0 <= indices[p] < length:
                raise ValueError("an index lies outside its shape")
            key[p] = j * columns + indices[p] if by_rows else <Py_ssize_t>indices[p] * columns + j
    return keys


def sum_into(keys, values, known, slots):
    """The values summed by key, in the order of the sorted keys `known`; None if a key is new.

    `slots` remembers where each went, which saves the search when the keys come again.
    """
    cdef Py_ssize_t k, low, high, slot, count = len(keys), size = len(known)
    cdef const double* key = doubles(keys, count)
    cdef const double* value = doubles(values, count)
    cdef const double* sorted_key = doubles(known, size)
    cdef double* total
    totals = new_doubles(size, &total)
    if count == size and memcmp(key, sorted_key, size * sizeof(double)) == 0:
        memcpy(total, value, size * sizeof(double))
        return totals
    cdef Py_ssize_t* remembered = checked_indices(slots, count, max(size, 1))
    fill(total, 0, size)
    if count and not size:
        return None
    for k in range(count):
        slot = remembered[k]
        if sorted_key[slot] != key[k]:
            low, high = 0, size - 1
            while low < high:
                slot = (low + high) // 2
                low, high = (slot + 1, high) if sorted_key[slot] < key[k] else (low, slot)
            if sorted_key[low] != key[k]:
                return None
            slot = remembered[k] = low
        total[slot] += value[k]
    return totals


cdef class Rows:
    """The pattern of a matrix, row by row, and its products with vectors."""

    def __cinit__(self, rows, columns, Py_ssize_t height, Py_ssize_t width):
        checked_indices(rows, len(columns), height)
        if (np.diff(rows) < 0).any():
            raise ValueError("the entries must be in the order of their rows")
        self.rows, self.columns, self.height, self.width = rows, columns, height, width
        self.pointers = np.searchsorted(rows, np.arange(height + 1))
        self.start = checked_indices(self.pointers, height + 1, len(columns) + 1)
        self.column = checked_indices(columns, len(columns), width)

    def times(self, entries, x):
        cdef const double* entry = doubles(entries, self.start[self.height])
        cdef const double* vector = doubles(x, self.width)
        cdef Py_ssize_t i, p
        cdef double* y
        cdef double total, other  # two sums, so that neither waits
        product = new_doubles(self.height, &y)
        for i in range(self.height):
            total = other = 0
            for p in range(self.start[i], self.start[i + 1]):
                total, other = other, total + entry[p] * vector[self.column[p]]
            y[i] = total + other
        return product

    def combined(self, entries, y):
        """The sum of the rows, weighted by y."""
        cdef const double* entry = doubles(entries, self.start[self.height])
        cdef const double* weight = doubles(y, self.height)
        cdef Py_ssize_t i, p
        cdef double* x
        total = new_doubles(self.width, &x)
        fill(x, 0, self.width)
        for i in range(self.height):
            if weight[i] != 0:
                for p in range(self.start[i], self.start[i + 1]):
                    x[self.column[p]] += entry[p] * weight[i]
        return total


def greedy_colours(Rows by_row not None, Rows by_column not None):
    """A colour for each column, such that no row has two entries of one colour."""
    cdef Py_ssize_t j, p, q, row, colour, n = by_column.height
    if by_row.width != n or by_column.width != by_row.height:
        raise ValueError("the two patterns must be each other's transpose")
    colours = np.full(n, n, np.intp)
    cdef Py_ssize_t[::1] colour_of = colours, taken_for = np.full(n + 1, -1, np.intp)
    for j in range(n):
        PyErr_CheckSignals()
        for p in range(by_column.start[j], by_column.start[j + 1]):
            row = by_column.column[p]
            for q in range(by_row.start[row], by_row.start[row + 1]):
                taken_for[colour_of[by_row.column[q]]] = j
        colour = 0
        while colour < j and taken_for[colour] == j:
            colour += 1
        colour_of[j] = colour
    return colours
