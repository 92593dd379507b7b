"""K = L D L' for a sparse symmetric K of fixed pattern, with the pivots in their given order.

A narrow column subtracts its few products from later columns at once, at places listed beforehand.
Wide columns are gathered by the columns that they reach. Neighbouring ones with the same rows, a
supernode, are summed densely and scattered once (Ng and Peyton, "Block sparse Cholesky algorithms
on advanced uniprocessor computers"). A held entry has an infinite pivot, so it updates nothing.
"""

cimport numpy as cnp
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, fabs

import numpy as np

from ...common.arrays cimport doubles, indices as checked_indices
from ...common.vectors cimport add_scaled, fill

cnp.import_array()

cdef enum:
    NARROW = 14  # entries in a column; beyond, the list of places grows too fast

# Each pair (a, b) with a <= b, by b, so that a narrow column's pairs are the first so many.
cdef unsigned char[NARROW * NARROW] PAIR_A, PAIR_B
for place, (b, a) in enumerate(zip(*np.tril_indices(NARROW))):
    PAIR_A[place], PAIR_B[place] = a, b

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
        columns = np.repeat(np.arange(n, dtype=np.intp), lengths)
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
        analyse(self, check_entries)
        list_places(self)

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
        cdef double* L = self.L
        cdef double* entries
        cdef const int32_t* places
        cdef double inverse, work = 0
        fill(L, 0, self.entries)
        for p in range(self.pointers[self.size]):
            L[self.homes[p]] = K[p]
        add_scaled(self.D, 1, shift, self.size)
        for j in range(self.size):
            entries, count = L + self.starts[j], self.starts[j + 1] - self.starts[j]
            if held[j]:
                fill(entries, 0, count)
                self.D[j] = INFINITY
                continue
            if self.update_starts[j] < self.update_starts[j + 1]:
                gather(self, j)
            negative += self.D[j] < 0
            inverse = 1 / self.D[j]
            if not 0 < fabs(inverse) < INFINITY:
                return -1
            places = self.places + self.place_starts[j]
            for p in range(self.place_starts[j + 1] - self.place_starts[j]):
                L[places[p]] -= entries[PAIR_A[p]] * entries[PAIR_B[p]] * inverse
            for i in range(count):
                entries[i] *= inverse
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
        """The solution of K x = b, for b or each of its rows, and the count of negative pivots."""
        x, zeros = np.array(b, dtype=np.float64, order="C"), np.zeros(self.size)
        cdef const double* none = doubles(zeros, self.size)
        cdef const double* values = doubles(K, self.pointers[self.size])
        negative = self.factorise(values, none, <const signed char*>none)
        for row in np.atleast_2d(x):
            self.solve(doubles(row, self.size))
        return x, negative


cdef void gather(Factor self, Py_ssize_t j) noexcept nogil:
    """Subtract the updates of the wide columns from column j."""
    cdef Py_ssize_t i, p
    cdef double* entries = self.L + self.starts[j]
    cdef const int32_t* rows = self.rows + self.row_starts[j]
    cdef double* x = self.column
    for p in range(self.update_starts[j], self.update_starts[j + 1]):
        add_update(self, self.updates + p)
    self.D[j] -= x[j]
    x[j] = 0
    for i in range(self.starts[j + 1] - self.starts[j]):
        entries[i] -= x[rows[i]]
        x[rows[i]] = 0


cdef inline void add_update(Factor self, const Update* update) noexcept nogil:
    cdef Py_ssize_t i, k, found = 0, length = update.length, first = update.first
    cdef const int32_t* rows = self.rows + update.rows
    cdef const double* tail = self.L + self.starts[first + 1] - length
    cdef const double* tails[4]
    cdef double[4] shares
    cdef double share
    cdef double* x = self.column
    if update.end == first + 1:
        if tail[0] != 0:
            share = tail[0] * self.D[first]
            for i in range(length):
                x[rows[i]] += share * tail[i]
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
        x[rows[i]] += self.block[i]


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


cdef int analyse(Factor self, check_entries) except -1:
    """Row i of L holds the columns met on the way up the elimination tree from those of K."""
    cdef Py_ssize_t i, j, p, filled, n = self.size, shared = 0, checked = 1
    cdef Py_ssize_t[::1] parent = np.full(n, -1, np.intp), seen = np.empty(n, np.intp)
    cdef Py_ssize_t[::1] counts = np.zeros(n, np.intp), last = np.empty(n, np.intp)
    cdef unsigned char[::1] leads = np.ones(n, np.uint8)
    for i in range(n):
        seen[i] = i
        for p in range(self.row_ends[i - 1] if i else 0, self.row_ends[i]):
            j = self.row_columns[p]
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
    for j in range(n - 1, -1, -1):  # the last wide column of each supernode
        last[j] = j if j == n - 1 or leads[j + 1] or counts[j + 1] <= NARROW else last[j + 1]
    self.rows = <int32_t*>self.reserve(shared, sizeof(int32_t))
    self.updates = <Update*>self.reserve(shared, sizeof(Update))
    self.update_starts = <Py_ssize_t*>self.reserve(n + 1, sizeof(Py_ssize_t))
    if self.entries + n >= 2**31:
        raise MemoryError("the factor of the derivatives has too many entries; make them sparser")
    self.L = <double*>self.reserve(self.entries + n, sizeof(double))
    self.D = self.L + self.entries
    self.column = <double*>self.reserve(n, sizeof(double))
    self.block = <double*>self.reserve(n, sizeof(double))
    shared = 0
    for i in range(n):
        seen[i] = i
        for p in range(self.row_ends[i - 1] if i else 0, self.row_ends[i]):
            j = self.row_columns[p]
            while seen[j] != i:
                seen[j] = i
                if leads[j]:  # `counts` falls to the rows that are still to come
                    filled = self.starts[j + 1] - self.starts[j] - counts[j]
                    self.rows[self.row_starts[j] + filled] = i
                    if counts[j] + filled > NARROW:
                        self.updates[shared] = Update(
                            j, min(last[j] + 1, i), counts[j], self.row_starts[j] + filled
                        )
                        shared += 1
                    counts[j] -= 1
                j = parent[j]
        self.update_starts[i + 1] = shared
        self.spend(self.entries * 10.0 / n)
    return 0


cdef int list_places(Factor self) except -1:
    """Where each term of K goes in L and D, and each product of a narrow column."""
    cdef Py_ssize_t j, p, count, n = self.size
    cdef const int32_t* rows
    self.homes = <int32_t*>self.reserve(self.pointers[n], sizeof(int32_t))
    self.place_starts = <Py_ssize_t*>self.reserve(n + 1, sizeof(Py_ssize_t))
    for j in range(n):
        count = self.starts[j + 1] - self.starts[j]
        count *= count <= NARROW
        self.place_starts[j + 1] = self.place_starts[j] + count * (count + 1) // 2
    self.places = <int32_t*>self.reserve(self.place_starts[n], sizeof(int32_t))
    for j in range(n):
        rows = self.rows + self.row_starts[j]
        for p in range(self.pointers[j], self.pointers[j + 1]):
            self.homes[p] = place_of(self, self.indices[p], j)
        for p in range(self.place_starts[j + 1] - self.place_starts[j]):
            self.places[self.place_starts[j] + p] = place_of(self, rows[PAIR_B[p]], rows[PAIR_A[p]])
        self.spend(1000 + 50 * (self.pointers[j + 1] - self.pointers[j]))
    return 0


cdef Py_ssize_t place_of(Factor self, Py_ssize_t i, Py_ssize_t j) noexcept:
    cdef const int32_t* rows = self.rows + self.row_starts[j]
    cdef Py_ssize_t middle, low = 0, high = self.starts[j + 1] - self.starts[j] - 1
    if i == j:
        return self.entries + j
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if rows[middle] < i else (low, middle)
    return self.starts[j] + low
