"""A Gaussian process for outputs that share a kernel: its likelihood, and its predictions.

Inputs t and outputs s lie in [0, 1]. Each is bent by its own c, as

    bend(t, c) = log(1 - t + t exp(c)) / c,

which is t for c = 0, and a logarithm that stretches the low or the high end otherwise. An *axis* is
one variable with a rate, a share and a bend. With v = rate * bend(t), r = |v - v'| and a Matern
function M, a *part* has an axis for each variable and the correlation

    product over its axes of (1 - share + share * M(r)).

Small shares make that a sum of functions of one variable, which few points determine; large ones
let all variables interact. K is a first part, plus `roughness` times a second if there is one, plus
a nugget on the diagonal. Each output's constant mean is integrated out and its variance is
profiled. With w its bent values, o = inv(K) 1, P = inv(K) - o o' / sum(o) and Q = w'Pw, twice its
negative log-likelihood is

    (N - 1) (log Q - 2 mean(log dw/ds)) + log det K + log sum(o).

For A axes and k outputs the parameters are A log rates, A logits of shares, A bends, the log
nugget, the log roughness, and k bends.
"""

from libc.math cimport exp, expm1, fabs, log, sqrt

import numpy as np

from ...common.cholesky cimport backward, factorise, forward, invert
from ...common.vectors cimport add_scaled, dot, fill

cdef extern from "wide.h":
    ctypedef void wide "WIDE_VOID"

cdef double STRAIGHT = 1e-4  # below this, a bend takes its series
cdef int RETRIES = 16  # each with ten times the nugget


cdef inline double bend(double t, double c, double growth) noexcept nogil:
    """`growth` is exp(c), here and below."""
    if fabs(c) < STRAIGHT:
        return t + c * t * (1 - t) / 2
    return log(1 - t + t * growth) / c


cdef inline double bend_by_c(double t, double c, double growth, double bent) noexcept nogil:
    if fabs(c) < STRAIGHT:
        return t * (1 - t) / 2
    return (t * growth / (1 - t + t * growth) - bent) / c


cdef inline double first_slope(double c) noexcept nogil:
    return 1 + c / 2 if fabs(c) < STRAIGHT else expm1(c) / c


cdef struct Shape:
    # M(r) = (1 + r + a r^2 + b r^3 + c r^4) exp(-r), M'(r) = -r (p + q r + s r^2 + c r^3) exp(-r).
    double a, b, c, p, q, s


cdef Shape shape_of(int order) noexcept nogil:
    """Matern's function of smoothness `order` + 1/2."""
    cdef double v = order
    cdef double a = (v - 1) / (2 * v - 1), b = a * (v - 2) / (3 * v - 3) if order > 1 else 0
    cdef double c = b * (v - 3) / (4 * v - 6)
    return Shape(a, b, c, 1 - 2 * a, a - 3 * b, b - 4 * c)


cdef struct Axis:
    # Its v, exp(v) and exp(-v) at the data.
    # exp(-r) is the lesser of two products, so a pair needs no exp.
    double* v
    double* up
    double* down
    double share
    Shape shape


cdef wide correlate(
    const Axis* axis, double v, double up, double down, double* row, Py_ssize_t count
) noexcept nogil:
    """Multiply `row` by this variable's factors between a point and the first `count` data."""
    cdef Py_ssize_t i
    cdef double r, decay, share = axis.share
    cdef Shape M = axis.shape
    cdef const double *vs = axis.v, *ups = axis.up, *downs = axis.down
    for i in range(count):
        r, decay = fabs(v - vs[i]), min(up * downs[i], down * ups[i])
        row[i] *= 1 - share + share * (1 + r + r * r * (M.a + r * (M.b + r * M.c))) * decay


cdef wide differentiate(
    const Axis* axis, double v, double up, double down, const double* row,
    double* by_v, double* by_share, Py_ssize_t count
) noexcept nogil:
    """The derivatives of a `row` of multiples of K, by the point's v and by the share."""
    cdef Py_ssize_t i
    cdef double d, r, decay, fall, rest, share = axis.share
    cdef Shape M = axis.shape
    cdef const double *vs = axis.v, *ups = axis.up, *downs = axis.down
    for i in range(count):
        d, decay = v - vs[i], min(up * downs[i], down * ups[i])
        r = fabs(d)
        fall = (1 + r + r * r * (M.a + r * (M.b + r * M.c))) * decay - 1
        rest = row[i] / (1 + share * fall)
        by_v[i] = -share * rest * d * (M.p + r * (M.q + r * (M.s + r * M.c))) * decay
        by_share[i] = rest * fall


cdef class Process:
    """T is (N, n) and S is (k, N). Each row of S must vary. A part's smoothness is its entry of
    `orders`, plus a half.

    A bend's slope is read no further out than `inner`, a low and a high s for each output, or one
    extreme value could be given all the likelihood.
    """

    cdef readonly Py_ssize_t N, n, k, parts
    cdef readonly double nugget
    cdef const double[:, ::1] T, S, inner
    cdef Py_ssize_t A
    cdef double[2] weights
    cdef Shape[2] shapes
    cdef double[:, :, ::1] axes, K
    cdef double[:, ::1] L, W, alpha, scratch
    cdef double[::1] parameters, shares, rates, growths, first_slopes, ones, o, means, Q
    cdef double sum_o
    cdef bint ready

    def __init__(self, T, S, inner, orders):
        self.T, self.S, self.inner = T, S, inner
        N, n, k = len(T), self.T.shape[1], len(S)
        if N < 2 or n < 1 or k < 1 or S.shape != (k, N) or inner.shape != (k, 2):
            raise ValueError("T, S and inner must be (N, n), (k, N) and (k, 2), with N above 1")
        if len(orders) not in (1, 2) or not set(orders) <= {1, 2, 3, 4}:
            raise ValueError("orders must hold one or two numbers from 1 to 4")
        self.N, self.n, self.k, self.parts, self.A = N, n, k, len(orders), n * len(orders)
        self.shapes[0], self.shapes[1] = shape_of(orders[0]), shape_of(orders[len(orders) - 1])
        self.axes, self.shares = np.empty((self.A, 3, N)), np.empty(self.A)
        self.rates, self.growths, self.first_slopes = np.empty((3, self.A))
        self.K, self.L = np.empty((self.parts, N, N)), np.zeros((N, N))
        self.W, self.alpha = np.empty((2, k, N))
        self.ones, self.o = np.ones((2, N))
        self.means, self.Q = np.empty((2, k))
        self.scratch = np.empty((4, N))

    @property
    def deviations(self):
        """Of each bent output's first part."""
        return np.sqrt(np.asarray(self.Q) / (self.N - 1))

    def condition(self, parameters):
        """Take these parameters for `predict`. Returns the negative log-likelihood."""
        if parameters.shape != (3 * self.A + 2 + self.k,):
            raise ValueError("there must be three parameters for each axis, two, and one an output")
        self.parameters, self.ready = parameters.copy(), False
        cdef double loss = 0
        with nogil:
            self.correlate_data()
            self.ready = self.factorise_with_nugget()
            if self.ready:
                loss = self.solve()
        if not self.ready:
            raise ValueError("the data and the parameters must be finite")
        return loss

    def loss(self, parameters):
        """As `condition`, with the gradient."""
        loss, gradient = self.condition(parameters), np.zeros(len(parameters))
        cdef double[::1] g = gradient
        cdef double[:, :, ::1] work = np.empty((2, self.N, self.N))
        with nogil:
            self.by_correlations(&work[0, 0, 0], &work[1, 0, 0])
            self.by_kernel(&work[1, 0, 0], &work[0, 0, 0], &g[0])
            self.by_output_bends(&g[3 * self.A + 2])
        return loss, gradient

    def predict(self, const double[:, ::1] T, bint slopes):
        """The bent outputs' means (P, k), and their deviations (P) as a share of `deviations`,
        without the nugget. With `slopes`, also the gradients of both in t."""
        cdef Py_ssize_t p, P = T.shape[0], rows = P * slopes
        if not self.ready or T.shape[1] != self.n:
            raise ValueError("predict needs a conditioned process, and a column for each variable")
        results = (
            np.empty((P, self.k)), np.empty(P),
            np.empty((rows, self.k, self.n)), np.empty((rows, self.n)),
        )
        cdef double[:, ::1] mean = results[0], doubt_slopes = results[3]
        cdef double[::1] doubt = results[1]
        cdef double[:, :, ::1] mean_slopes = results[2]
        cdef double[:, ::1] place = np.empty((self.A, 4)), work = np.empty((6, self.N))
        with nogil:
            for p in range(P):
                self.locate(&T[p, 0], &place[0, 0])
                doubt[p] = self.values_at(&place[0, 0], &work[0, 0], &mean[p, 0])
                if slopes:
                    self.slopes_at(
                        &place[0, 0], &work[0, 0], doubt[p],
                        &mean_slopes[p, 0, 0], &doubt_slopes[p, 0],
                    )
        return results

    cdef inline Axis axis(self, Py_ssize_t j) noexcept nogil:
        cdef double* v = &self.axes[j, 0, 0]
        return Axis(v, v + self.N, v + 2 * self.N, self.shares[j], self.shapes[j // self.n])

    cdef void correlate_data(self) noexcept nogil:
        cdef Py_ssize_t i, j, A = self.A, N = self.N
        cdef double rate, c, growth
        cdef double* K
        cdef Axis axis
        self.weights[0] = 1
        self.weights[1] = exp(self.parameters[3 * A + 1]) if self.parts == 2 else 0
        for j in range(self.parts):
            fill(&self.K[j, 0, 0], self.weights[j], N * N)
        for j in range(A):
            rate, c = exp(self.parameters[j]), self.parameters[2 * A + j]
            self.shares[j], growth = 1 / (1 + exp(-self.parameters[A + j])), exp(c)
            self.rates[j], self.growths[j], self.first_slopes[j] = rate, growth, first_slope(c)
            axis, K = self.axis(j), &self.K[j // self.n, 0, 0]
            for i in range(N):
                axis.v[i] = rate * bend(self.T[i, j % self.n], c, growth)
                axis.up[i] = exp(axis.v[i])
                axis.down[i] = 1 / axis.up[i]
                correlate(&axis, axis.v[i], axis.up[i], axis.down[i], K + i * N, i)

    cdef bint factorise_with_nugget(self) noexcept nogil:
        cdef Py_ssize_t i, part, N = self.N
        self.nugget = exp(self.parameters[3 * self.A])
        for _ in range(RETRIES):
            for i in range(N):
                fill(&self.L[i, 0], 0, i)
                self.L[i, i] = self.nugget
                for part in range(self.parts):
                    add_scaled(&self.L[i, 0], 1, &self.K[part, i, 0], i + 1)
            if factorise(&self.L[0, 0], N):
                return True
            self.nugget *= 10
        return False

    cdef double solve(self) noexcept nogil:
        """Find each output's mean and weights, and return the loss."""
        cdef Py_ssize_t i, a, N = self.N
        cdef double c, growth, s, stretch, loss = 0
        cdef double *L = &self.L[0, 0], *o = &self.o[0]
        cdef double* alpha
        fill(o, 1, N)
        forward(L, o, N)
        self.sum_o = dot(o, o, N)
        for i in range(N):
            loss += self.k * log(L[i * N + i])
        loss += self.k * log(self.sum_o) / 2
        for a in range(self.k):
            c, alpha = self.parameters[3 * self.A + 2 + a], &self.alpha[a, 0]
            growth, stretch = exp(c), N * log(first_slope(c))
            for i in range(N):
                alpha[i] = self.W[a, i] = bend(self.S[a, i], c, growth)
                s = min(max(self.S[a, i], self.inner[a, 0]), self.inner[a, 1])
                stretch -= log(1 - s + s * growth)
            forward(L, alpha, N)
            self.means[a] = dot(o, alpha, N) / self.sum_o
            add_scaled(alpha, -self.means[a], o, N)
            self.Q[a] = dot(alpha, alpha, N)
            backward(L, alpha, N)
            loss += (N - 1) * (log(self.Q[a]) / 2 - stretch / N)
        backward(L, o, N)
        return loss

    cdef void by_correlations(self, double* work, double* G) noexcept nogil:
        """Twice the loss's derivatives by K's entries, in G's lower triangle."""
        cdef Py_ssize_t i, j, a, N = self.N
        cdef double* alpha
        invert(&self.L[0, 0], work, G, N)
        for i in range(N):
            for j in range(i + 1):
                G[i * N + j] = self.k * (G[i * N + j] - self.o[i] * self.o[j] / self.sum_o)
            for a in range(self.k):
                alpha = &self.alpha[a, 0]
                add_scaled(G + i * N, -(N - 1) * alpha[i] / self.Q[a], alpha, i + 1)

    cdef void by_kernel(self, const double* G, double* work, double* g) noexcept nogil:
        cdef Py_ssize_t i, j, part, N = self.N
        cdef double trace = 0
        for i in range(N):
            trace += G[i * N + i]
        g[3 * self.A] = trace * self.nugget / 2
        for part in range(self.parts):
            for i in range(N):
                for j in range(i):
                    work[i * N + j] = G[i * N + j] * self.K[part, i, j]
                if part:
                    g[3 * self.A + 1] += dot(work + i * N, &self.ones[0], i)
            for j in range(part * self.n, (part + 1) * self.n):
                self.by_axis(j, work, g)
        g[3 * self.A + 1] += trace * self.weights[1] / 2

    cdef void by_axis(self, Py_ssize_t j, const double* G, double* g) noexcept nogil:
        """G holds the loss's derivatives by the logarithms of this axis's part of K."""
        cdef Py_ssize_t i, A = self.A, N = self.N
        cdef double *pull = &self.scratch[0, 0], *ones = &self.ones[0]
        cdef double *by_v = &self.scratch[1, 0], *by_share = &self.scratch[2, 0]
        cdef double rate = self.rates[j], c = self.parameters[2 * A + j], growth = self.growths[j]
        cdef Axis axis = self.axis(j)
        for i in range(N):
            differentiate(&axis, axis.v[i], axis.up[i], axis.down[i], G + i * N, by_v, by_share, i)
            pull[i] = dot(by_v, ones, i)
            add_scaled(pull, -1, by_v, i)
            g[A + j] += dot(by_share, ones, i)
        g[j] = dot(pull, axis.v, N)
        g[A + j] *= axis.share * (1 - axis.share)
        for i in range(N):
            g[2 * A + j] += pull[i] * rate * bend_by_c(
                self.T[i, j % self.n], c, growth, axis.v[i] / rate
            )

    cdef void by_output_bends(self, double* g) noexcept nogil:
        cdef Py_ssize_t i, a, N = self.N
        cdef double c, growth, s, fit, stretch
        for a in range(self.k):
            c = self.parameters[3 * self.A + 2 + a]
            growth, fit = exp(c), 0
            stretch = N * (0.5 if fabs(c) < STRAIGHT else growth / expm1(c) - 1 / c)
            for i in range(N):
                fit += self.alpha[a, i] * bend_by_c(self.S[a, i], c, growth, self.W[a, i])
                s = min(max(self.S[a, i], self.inner[a, 0]), self.inner[a, 1])
                stretch -= s * growth / (1 - s + s * growth)
            g[a] = (N - 1) * (fit / self.Q[a] - stretch / N)

    cdef void locate(self, const double* T, double* place) noexcept nogil:
        """For each axis at a point: v, exp(v), exp(-v) and dv/dt."""
        cdef Py_ssize_t j
        cdef double t, rate, c, growth
        for j in range(self.A):
            rate, c = self.rates[j], self.parameters[2 * self.A + j]
            t, growth = min(max(T[j % self.n], 0.0), 1.0), self.growths[j]
            place[4 * j] = rate * bend(t, c, growth)
            place[4 * j + 1] = exp(place[4 * j])
            place[4 * j + 2] = 1 / place[4 * j + 1]
            place[4 * j + 3] = rate * self.first_slopes[j] / (1 - t + t * growth)

    cdef double values_at(self, const double* place, double* work, double* mean) noexcept nogil:
        """Returns the deviation. `work` takes the correlations k, inv(L) k, and k's parts."""
        cdef Py_ssize_t j, a, part, N = self.N
        cdef double *row = work, *solved = work + N, *own = work + 2 * N
        cdef Axis axis
        fill(row, 0, N)
        for part in range(self.parts):
            fill(own, self.weights[part], N)
            for j in range(part * self.n, (part + 1) * self.n):
                axis = self.axis(j)
                correlate(&axis, place[4 * j], place[4 * j + 1], place[4 * j + 2], own, N)
            add_scaled(row, 1, own, N)
            own += N
        for a in range(self.k):
            mean[a] = self.means[a] + dot(row, &self.alpha[a, 0], N)
        for j in range(N):
            solved[j] = row[j]
        forward(&self.L[0, 0], solved, N)
        cdef double missing = 1 - dot(row, &self.o[0], N)
        cdef double variance = 1 + self.weights[1] - dot(solved, solved, N)
        return sqrt(max(variance + missing * missing / self.sum_o, 1e-16))

    cdef void slopes_at(
        self, const double* place, double* work, double doubt, double* of_mean, double* of_doubt
    ) noexcept nogil:
        cdef Py_ssize_t j, a, N = self.N
        cdef double *row = work, *weights = work + N, *by_v = work + 4 * N
        cdef const double* at
        cdef Axis axis
        backward(&self.L[0, 0], weights, N)
        add_scaled(weights, (1 - dot(row, &self.o[0], N)) / self.sum_o, &self.o[0], N)
        fill(of_doubt, 0, self.n)
        fill(of_mean, 0, self.k * self.n)
        for j in range(self.A):
            axis, at, row = self.axis(j), place + 4 * j, work + (2 + j // self.n) * N
            differentiate(&axis, at[0], at[1], at[2], row, by_v, work + 5 * N, N)
            of_doubt[j % self.n] -= at[3] * dot(by_v, weights, N) / doubt
            for a in range(self.k):
                of_mean[a * self.n + j % self.n] += at[3] * dot(by_v, &self.alpha[a, 0], N)
