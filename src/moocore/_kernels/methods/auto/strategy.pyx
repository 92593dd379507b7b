"""The covariance matrix adaptation evolution strategy, with its published default constants
(Hansen, "The CMA Evolution Strategy: A Tutorial").

Points are drawn as mean + sigma A e, with e standard normal and A the Cholesky factor of the
covariance C. The mean moves to a weighted mean of the better half. C grows along their steps and
along the path of the mean, and shrinks along the steps of the worse half. sigma grows while the
mean's steps, measured in e, add up to more than a random walk would. Points are ranked by their
violation of the constraints, and then by their values.

Using A in place of the symmetric root of C saves its eigenvectors (Krause, Arbonès and Igel,
"CMA-ES with Optimal Covariance Update and Storage Complexity").
"""

import numpy as np

from libc.math cimport exp, sqrt

from ...common.vectors cimport add_scaled, dot, fill, set_scaled


cdef class Strategy:
    cdef Py_ssize_t n, size, parents, generation
    cdef double sigma, mass, c_step, damping, c_path, c_one, c_many
    cdef double[::1] mean, weights, step_path, path, y_mean, e_mean
    cdef double[:, ::1] C, A, E, Y

    def __init__(self, const double[::1] mean, const double[::1] deviations, Py_ssize_t size):
        """Begin around `mean`, with these deviations in each variable and `size` points a round."""
        cdef Py_ssize_t n = len(mean)
        if n < 1 or len(deviations) != n or size < 4:
            raise ValueError("there must be a variable, a deviation for each, and four points")
        self.n, self.size, self.parents, self.generation, self.sigma = n, size, size // 2, 0, 1
        self.mean, self.A = np.array(mean), np.diag(deviations)
        self.C = np.square(self.A)
        self.step_path, self.path, self.y_mean, self.e_mean = np.zeros((4, n))
        self.E, self.Y = np.zeros((2, size, n))
        weights = np.log((size + 1) / 2 / np.arange(1, size + 1))
        good, bad = weights[: self.parents], weights[self.parents :]
        cdef double mass = good.sum() ** 2 / np.square(good).sum()
        cdef double bad_mass = bad.sum() ** 2 / np.square(bad).sum()
        self.mass, self.c_step = mass, (mass + 2) / (n + mass + 5)
        self.damping = 1 + self.c_step + 2 * max(0.0, sqrt((mass - 1) / (n + 1)) - 1)
        self.c_path = (4 + mass / n) / (n + 4 + 2 * mass / n)
        self.c_one = 2 / ((n + 1.3) * (n + 1.3) + mass)
        self.c_many = min(1 - self.c_one, 2 * (mass - 1.75 + 1 / mass) / ((n + 2) * (n + 2) + mass))
        good /= good.sum()
        bad /= -bad.sum()
        bad *= min(
            1 + self.c_one / self.c_many,
            1 + 2 * bad_mass / (mass + 2),
            (1 - self.c_one - self.c_many) / (n * self.c_many),
        )
        self.weights = weights

    def ask(self, const double[:, ::1] normal):
        """The points for these standard normal numbers, one row each."""
        cdef Py_ssize_t k, i
        if normal.shape[0] != self.size or normal.shape[1] != self.n:
            raise ValueError("normal must have a row for each point and a column for each variable")
        points = np.empty((self.size, self.n))
        cdef double[:, ::1] Z = points
        self.E[:, :] = normal
        with nogil:
            for k in range(self.size):
                for i in range(self.n):
                    self.Y[k, i] = dot(&self.A[i, 0], &normal[k, 0], i + 1)
                    Z[k, i] = self.mean[i] + self.sigma * self.Y[k, i]
        return points

    def tell(self, const double[:, ::1] Z, const double[::1] values, const double[::1] violation):
        """Learn from the last points, which had to be moved to Z to be within their bounds.

        Returns the spread of the better half of the values, or 0 once C has lost a direction.
        """
        cdef Py_ssize_t k, i
        cdef double moved
        cdef bint definite
        if not len(values) == len(violation) == Z.shape[0] == self.size or Z.shape[1] != self.n:
            raise ValueError("Z, values and violation must have a row for each point")
        cdef double spread = np.ptp(np.sort(values)[: self.parents])
        cdef double[::1] merit = np.array(values)
        # Beyond a bound the values are level, so each deviation out there costs some of the spread.
        for k in range(self.size if spread > 0 else 0):
            for i in range(self.n):
                moved = self.Y[k, i] + (self.mean[i] - Z[k, i]) / self.sigma
                merit[k] += spread * moved * moved / (self.n * self.C[i, i])
        cdef Py_ssize_t[::1] order = np.lexsort((merit, violation))
        with nogil:
            self.adapt_covariance(&order[0], self.move(&order[0]))
            definite = self.factorise()
        return spread if definite else 0.0

    cdef bint move(self, const Py_ssize_t* order) noexcept nogil:
        """Move the mean, the paths and sigma. Returns whether sigma is about right."""
        cdef Py_ssize_t k, n = self.n
        cdef double* step_path = &self.step_path[0]
        cdef double* path = &self.path[0]
        cdef double c = self.c_step, walk = sqrt(n) * (1 - 1 / (4.0 * n) + 1 / (21.0 * n * n))
        fill(&self.y_mean[0], 0, n)
        fill(&self.e_mean[0], 0, n)
        for k in range(self.parents):
            add_scaled(&self.y_mean[0], self.weights[k], &self.Y[order[k], 0], n)
            add_scaled(&self.e_mean[0], self.weights[k], &self.E[order[k], 0], n)
        add_scaled(&self.mean[0], self.sigma, &self.y_mean[0], n)
        set_scaled(step_path, 1 - c, step_path, n)
        add_scaled(step_path, sqrt(c * (2 - c) * self.mass), &self.e_mean[0], n)
        self.generation += 1
        cdef double length = sqrt(dot(step_path, step_path, n)) / walk
        cdef double settled = sqrt(1 - (1 - c) ** (2 * self.generation))
        cdef bint steady = length < (1.4 + 2.0 / (n + 1)) * settled
        self.sigma *= exp(min(1.0, c / self.damping * (length - 1)))
        c = self.c_path
        set_scaled(path, 1 - c, path, n)
        add_scaled(path, steady * sqrt(c * (2 - c) * self.mass), &self.y_mean[0], n)
        return steady

    cdef void adapt_covariance(self, const Py_ssize_t* order, bint steady) noexcept nogil:
        """Only the lower triangle is kept."""
        cdef Py_ssize_t k, i, n = self.n
        cdef double w, kept = 1 - self.c_one * (1 - (not steady) * self.c_path * (2 - self.c_path))
        cdef const double* y
        for k in range(self.size):
            kept -= self.c_many * self.weights[k]
        for i in range(n):
            set_scaled(&self.C[i, 0], kept, &self.C[i, 0], i + 1)
            add_scaled(&self.C[i, 0], self.c_one * self.path[i], &self.path[0], i + 1)
        for k in range(self.size):
            w, y = self.c_many * self.weights[k], &self.Y[order[k], 0]
            if w < 0:  # so scaled, no step can take away more variance than there is
                w *= n / dot(&self.E[order[k], 0], &self.E[order[k], 0], n)
            for i in range(n):
                add_scaled(&self.C[i, 0], w * y[i], y, i + 1)

    cdef bint factorise(self) noexcept nogil:
        cdef Py_ssize_t i, j
        cdef double rest
        for i in range(self.n):
            for j in range(i):
                self.A[i, j] = (self.C[i, j] - dot(&self.A[i, 0], &self.A[j, 0], j)) / self.A[j, j]
            rest = self.C[i, i] - dot(&self.A[i, 0], &self.A[i, 0], i)
            if not rest > 0:
                return False
            self.A[i, i] = sqrt(rest)
        return True
