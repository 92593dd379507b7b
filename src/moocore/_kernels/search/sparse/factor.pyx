"""K = L D L' for a sparse symmetric K of fixed pattern, with the pivots in their given order.

Each column gathers the updates of the earlier ones that reach it. Neighbouring columns with the
same rows, a supernode, are summed densely and scattered once (Ng and Peyton, "Block sparse Cholesky
algorithms on advanced uniprocessor computers"). Held entries leave zeros, which are skipped.
"""

cimport numpy as cnp
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, fabs

import numpy as np

from ...common.arrays cimport doubles, indices as checked_indices
from ...common.vectors cimport add_scaled, fill

cnp.import_array()

cdef enum:
    SMALL_BLOCK = 32  # entries; summing fewer before they are scattered gains nothing

cdef double POLL_WORK = 2e7  # operations between looks at the clock: some hundredths of a second


cdef class Factor:
    """`pointers` and `indices` give K's lower triangle by columns, each with its diagonal first.

    `poll()` is called now and then, and `check_entries(count)` as the factor's size becomes known.
    Either may raise.
    """

    def __cinit__(self, pointers, indices, poll, check_entries):
        cdef Py_ssize_t n = len(pointers) - 1
        if not 0 < n < 2**31 or pointers[0] != 0 or pointers[n] != len(indices):
            raise ValueError("pointers must span the indices")
        self.pointers = checked_indices(pointers, n + 1, len(indices) + 1)
        self.indices = checked_indices(indices, len(indices), n)
        lengths = np.diff(pointers)
        if lengths.min() < 1:
            raise ValueError("every column needs its diagonal")
        columns = np.repeat(np.arange(n), lengths)
        if (indices < columns).any() or (indices[pointers[:n]] != np.arange(n)).any():
            raise ValueError("indices must be a lower triangle, with the diagonal first")
        self.size, self.poll, self.arrays = n, poll, [pointers, indices]
        by_row = np.argsort(indices, kind="stable")
        ends = np.cumsum(np.bincount(indices, minlength=n), dtype=np.intp)
        columns = columns[by_row]
        self.arrays += [ends, columns, by_row]
        self.row_ends = checked_indices(ends, n, len(indices) + 1)
        self.row_columns = checked_indices(columns, len(indices), n)
        self.row_slots = checked_indices(by_row, len(indices), len(indices))
        analyse(self, ends, columns, check_entries)

    cdef void* reserve(self, Py_ssize_t count, Py_ssize_t width) except NULL:
        self.arrays.append(np.zeros((count + 1) * width, np.uint8))
        return cnp.PyArray_DATA(self.arrays[len(self.arrays) - 1])

    cdef int spend(self, double work) except -1 nogil:
        self.work += work
        if self.work > POLL_WORK:
            self.work = 0
            with gil:
                PyErr_CheckSignals()
                self.poll()
        return 0

    cdef Py_ssize_t factorise(
        self, const double* K, const double* shift, const signed char* held
    ) except -2 nogil:
        """Of K + diag(shift) without its `held` rows and columns. Returns how many pivots are
        negative, or -1 if one vanished."""
        cdef Py_ssize_t i, j, p, count, negative = 0
        cdef double* x = self.column
        cdef double* entries
        cdef const int32_t* rows
        cdef double pivot, work = 0
        for j in range(self.size):
            entries, rows = self.L + self.starts[j], self.rows + self.row_starts[j]
            count = self.starts[j + 1] - self.starts[j]
            if held[j]:
                fill(entries, 0, count)
                self.D[j] = INFINITY
                continue
            for p in range(self.pointers[j], self.pointers[j + 1]):
                x[self.indices[p]] = 0.0 if held[self.indices[p]] else K[p]
            x[j] += shift[j]
            for p in range(self.update_starts[j], self.update_starts[j + 1]):
                apply(self, self.updates + p)
            pivot, x[j] = x[j], 0
            self.D[j] = pivot
            negative += pivot < 0
            pivot = 1 / pivot
            for i in range(count):
                entries[i] = x[rows[i]] * pivot
                x[rows[i]] = 0
            if not 0 < fabs(pivot) < INFINITY:
                return -1
            work += 20 + count * count
            if work > POLL_WORK:
                work = self.spend(work)
        self.spend(work)
        return negative

    cdef void solve(self, double* x) noexcept nogil:
        """In place. Held entries become 0."""
        cdef Py_ssize_t i, j, count
        cdef const double* entries
        cdef const int32_t* rows
        cdef double value, other
        for j in range(self.size):
            value = x[j]
            if value != 0:
                entries, rows = self.L + self.starts[j], self.rows + self.row_starts[j]
                for i in range(self.starts[j + 1] - self.starts[j]):
                    x[rows[i]] -= value * entries[i]
                x[j] = value / self.D[j]
        for j in range(self.size - 1, -1, -1):
            entries, rows = self.L + self.starts[j], self.rows + self.row_starts[j]
            count, value, other = self.starts[j + 1] - self.starts[j], x[j], 0
            for i in range(count - 1, 0, -2):  # the newest x comes last, so less waits for it
                other += entries[i] * x[rows[i]]
                value -= entries[i - 1] * x[rows[i - 1]]
            if count & 1:
                other += entries[0] * x[rows[0]]
            x[j] = value - other

    def solved(self, K, b):
        """The solution of K x = b and the count of negative pivots, for checking the factor."""
        x, zeros = np.array(b, dtype=np.float64), np.zeros(self.size)
        cdef const double* none = doubles(zeros, self.size)
        cdef const double* values = doubles(K, self.pointers[self.size])
        negative = self.factorise(values, none, <const signed char*>none)
        self.solve(doubles(x, self.size))
        return x, negative


cdef inline void apply(Factor self, const Update* update) noexcept nogil:
    cdef Py_ssize_t i, k, found = 0, length = update.length, first = update.first
    cdef const int32_t* rows = self.rows + update.rows
    cdef const double* tail = self.L + update.tail
    cdef const double* tails[4]
    cdef double[4] shares
    cdef double share
    cdef double* x = self.column
    if (update.end - first - 1) * length < SMALL_BLOCK:
        for k in range(first, update.end):
            if tail[0] != 0:
                share = tail[0] * self.D[k]
                for i in range(length):
                    x[rows[i]] -= share * tail[i]
            tail = self.L + self.starts[k + 2] - length
        return
    fill(self.block, 0, length)
    for k in range(first, update.end):
        tail = self.L + self.starts[k + 1] - length
        if tail[0] != 0:
            tails[found], shares[found] = tail, tail[0] * self.D[k]
            found += 1
            if found == 4:
                add_four(self.block, shares, tails, length)
                found = 0
    for k in range(found):
        add_scaled(self.block, shares[k], tails[k], length)
    for i in range(length):
        x[rows[i]] -= self.block[i]


cdef inline void add_four(
    double* y, const double* a, const double** x, Py_ssize_t n
) noexcept nogil:
    cdef Py_ssize_t i
    cdef double a0 = a[0], a1 = a[1], a2 = a[2], a3 = a[3]
    cdef const double* x0 = x[0]
    cdef const double* x1 = x[1]
    cdef const double* x2 = x[2]
    cdef const double* x3 = x[3]
    for i in range(n):
        y[i] += (a0 * x0[i] + a1 * x1[i]) + (a2 * x2[i] + a3 * x3[i])


cdef int analyse(
    Factor self, const Py_ssize_t[::1] ends, const Py_ssize_t[::1] columns, check_entries
) except -1:
    """Row i of L holds the columns met on the way up the elimination tree from those of K."""
    cdef Py_ssize_t i, j, p, filled, n = self.size, shared = 0, checked = 1
    cdef Py_ssize_t[::1] parent = np.full(n, -1, np.intp), seen = np.empty(n, np.intp)
    cdef Py_ssize_t[::1] counts = np.zeros(n, np.intp), last = np.empty(n, np.intp)
    cdef unsigned char[::1] leads = np.ones(n, np.uint8)
    for i in range(n):
        seen[i] = i
        for p in range(ends[i - 1] if i else 0, ends[i]):
            j = columns[p]
            while seen[j] != i:
                seen[j] = i
                counts[j] += 1
                self.entries += 1
                parent[j] = i if parent[j] < 0 else parent[j]
                j = parent[j]
        self.spend(self.entries / (i + 1.0) * 10)
        if self.entries > 2 * checked or i == n - 1:
            checked = self.entries
            check_entries(checked)
    self.starts = <Py_ssize_t*>self.reserve(n + 1, sizeof(Py_ssize_t))
    self.row_starts = <Py_ssize_t*>self.reserve(n, sizeof(Py_ssize_t))
    for j in range(n):
        leads[j] = not (j and parent[j - 1] == j and counts[j - 1] == counts[j] + 1)
        self.starts[j + 1] = self.starts[j] + counts[j]
        self.row_starts[j] = shared if leads[j] else self.row_starts[j - 1] + 1
        shared += leads[j] * counts[j]
        self.operations += <double>counts[j] * counts[j]
    for j in range(n - 1, -1, -1):
        last[j] = j if j == n - 1 or leads[j + 1] else last[j + 1]
    self.rows = <int32_t*>self.reserve(shared, sizeof(int32_t))
    self.updates = <Update*>self.reserve(shared, sizeof(Update))
    self.update_starts = <Py_ssize_t*>self.reserve(n + 1, sizeof(Py_ssize_t))
    self.L = <double*>self.reserve(self.entries, sizeof(double))
    self.D = <double*>self.reserve(n, sizeof(double))
    self.column = <double*>self.reserve(n, sizeof(double))
    self.block = <double*>self.reserve(n, sizeof(double))
    shared = 0
    for i in range(n):
        seen[i] = i
        for p in range(ends[i - 1] if i else 0, ends[i]):
            j = columns[p]
            while seen[j] != i:
                seen[j] = i
                if leads[j]:  # `counts` falls to the rows that are still to come
                    filled = self.starts[j + 1] - self.starts[j] - counts[j]
                    self.rows[self.row_starts[j] + filled] = i
                    self.updates[shared] = Update(
                        j, min(last[j] + 1, i), counts[j], self.starts[j] + filled,
                        self.row_starts[j] + filled,
                    )
                    counts[j] -= 1
                    shared += 1
                j = parent[j]
        self.update_starts[i + 1] = shared
        self.spend(self.entries * 10.0 / n)
    return 0
