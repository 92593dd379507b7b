"""Moving batches of points, values and gradients between the user's layout and ours."""

cimport numpy as cnp
from cpython.pyport cimport PY_SSIZE_T_MAX
from libc.math cimport INFINITY, NAN, exp, fabs, isfinite, isnan

from ..common.arrays cimport Matrix, doubles, indices, matrix, new_doubles, new_table, shaped, stack
from ..common.vectors cimport fill

cnp.import_array()


cdef class Box:
    """The arrays of `Variables` under the same names: n free variables among `full`."""

    def __cinit__(self, free, offset, scale, logarithmic, origin, lower, upper, lb, ub):
        cdef Py_ssize_t n = len(free), full = len(lb)
        self.arrays = free, offset, scale, logarithmic, origin, lower, upper, lb, ub
        self.n, self.full, self.free = n, full, indices(free, n, full)
        self.offset, self.scale = doubles(offset, n), doubles(scale, n)
        self.lower, self.upper = doubles(lower, n), doubles(upper, n)
        self.origin, self.lb, self.ub = doubles(origin, n), doubles(lb, full), doubles(ub, full)
        self.logarithmic = <unsigned char*>shaped(logarithmic, cnp.NPY_BOOL, 1, n)
        self.plain = n == full and not logarithmic.any()

    def unscale(self, Z):
        """x = offset + scale z, or offset exp(scale z), held within [lb, ub]. Variables that are
        not free are at lb."""
        cdef Matrix points = matrix(Z)
        cdef Py_ssize_t _, i, j, n = self.n, full = self.full
        cdef double* x
        cdef double value
        cdef const double* z = points.data
        if points.columns != n:
            raise ValueError(f"Z must have {n} columns")
        X = new_table(points.rows, full, &x)
        with nogil:
            for _ in range(points.rows):
                if self.plain:  # without the indirection, the compiler vectorises the loop
                    for i in range(n):
                        x[i] = held(self, self.offset[i] + self.scale[i] * z[i], z[i], i, i)
                else:
                    for j in range(full):
                        x[j] = self.lb[j]
                    for i in range(n):
                        if self.logarithmic[i]:
                            value = self.offset[i] * exp(self.scale[i] * z[i])
                        else:
                            value = self.offset[i] + self.scale[i] * z[i]
                        x[self.free[i]] = held(self, value, z[i], i, self.free[i])
                x, z = x + full, z + n
        return X


cdef inline double held(Box box, double x, double z, Py_ssize_t i, Py_ssize_t j) noexcept nogil:
    # Written so that a NaN also ends on a bound.
    cdef double lb = box.lb[j], ub = box.ub[j]
    x = x if x > lb else lb
    x = x if x < ub else ub
    x = x if z > box.lower[i] else lb
    return ub if z >= box.upper[i] else x


cdef class Route:
    """Value `rows[k]` of a point is `sign[k] * source[columns[k]] - shift[k]`.

    For a source of gradients, `columns[k]` is where the gradient starts.
    """

    def __cinit__(self, rows, columns, sign, shift):
        cdef Py_ssize_t k, count = len(rows)
        self.rows, self.columns, self.sign, self.shift = rows, columns, sign, shift
        self.row = indices(rows, count, PY_SSIZE_T_MAX)
        self.column = indices(columns, count, PY_SSIZE_T_MAX)
        self.signs, self.shifts = doubles(sign, count), doubles(shift, count)
        self.count, self.last_row, self.last_column = count, -1, -1
        for k in range(count):
            self.last_row = max(self.last_row, self.row[k])
            self.last_column = max(self.last_column, self.column[k])

    cdef int check(self, Py_ssize_t values, Py_ssize_t sources) except -1:
        if self.count and (self.last_row >= values or self.last_column >= sources):
            raise ValueError("the route does not fit these arrays")
        return 0

    def new_values(self, cnp.ndarray source not None, Py_ssize_t width):
        """Rows of this width, in which only the route's own values are set."""
        cdef double* data
        V = new_table(len(source), width, &data)
        self.place_values(V, cnp.PyArray_GETCONTIGUOUS(source))
        return V

    cpdef place_values(self, V, source):
        cdef Matrix values = matrix(V), given = matrix(source)
        cdef Py_ssize_t p, k
        if given.rows != values.rows:
            raise ValueError("source must have a row for each point")
        if values.rows:
            self.check(values.columns, given.columns)
        with nogil:
            for p in range(values.rows):
                for k in range(self.count):
                    values.data[p * values.columns + self.row[k]] = (
                        self.signs[k] * given.data[p * given.columns + self.column[k]]
                        - self.shifts[k]
                    )

    def place_gradients(self, J, source, Box box not None):
        """Copy gradients in x into J as gradients in z. Returns whether any is not finite."""
        cdef Matrix given = matrix(source)
        cdef Py_ssize_t p, k, i, n = box.n, size = J.shape[1]
        cdef double* slopes = stack(J, given.rows, size, n)
        cdef double* to
        cdef const double* gradient
        cdef bint spoiled = False
        self.check(size, given.columns - box.full + 1)
        with nogil:
            for p in range(given.rows):
                for k in range(self.count):
                    to = slopes + (p * size + self.row[k]) * n
                    gradient = given.data + p * given.columns + self.column[k]
                    for i in range(n):
                        to[i] = self.signs[k] * gradient[box.free[i]] * box.scale[i]
                        spoiled |= not isfinite(to[i])
        return spoiled


def mark_failures(V, Py_ssize_t size):
    """Fill with NaN each row that has a failed value among its first `size`; count them."""
    cdef Matrix values = matrix(V)
    cdef Py_ssize_t p, failed = 0
    if size > values.columns:
        raise ValueError("V has too few columns")
    for p in range(values.rows):
        if has_failed(values.data + p * values.columns, size):
            fill(values.data + p * values.columns, NAN, values.columns)
            failed += 1
    return failed


def count_failures(rows):
    """How many rows have a failed value."""
    cdef Matrix values = matrix(rows)
    cdef Py_ssize_t p, failed = 0
    for p in range(values.rows):
        failed += has_failed(values.data + p * values.columns, values.columns)
    return failed


cdef inline bint has_failed(const double* values, Py_ssize_t size) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(size):
        if is_failure(values[k]):
            return True
    return False


def violations(V, sizes, Py_ssize_t m, Py_ssize_t p):
    """The largest of g / size and |h| / size in each row, at least 0; inf for a failed row."""
    cdef Matrix values = matrix(V)
    cdef Py_ssize_t row, k, count = len(sizes)
    cdef const double* size = doubles(sizes, count)
    cdef const double* v
    cdef double* worst
    if values.columns < max(count, 1) or m < 0:
        raise ValueError("V has too few columns")
    result = new_doubles(values.rows, &worst)
    for row in range(values.rows):
        v = values.data + row * values.columns
        worst[row] = INFINITY if isnan(v[0]) else 0.0
        for k in range(m, count):
            worst[row] = max(worst[row], (v[k] if k < m + p else fabs(v[k])) / size[k])
    return result
