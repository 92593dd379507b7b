"""Matsumoto and Nishimura's Mersenne Twister, a whole state at a time so that it vectorises.

The numbers are those of `numpy.random.RandomState(seed).random_sample`, which makes them singly.
"""

cimport cython
cimport numpy as cnp
from libc.stdint cimport int32_t, uint32_t
from libc.string cimport memcpy

from ..common.arrays cimport new_table

cnp.import_array()

cdef enum:
    WORDS = 624
    LAG = 397
    NUMBERS = WORDS // 2


cdef inline uint32_t twist(uint32_t word, uint32_t following, uint32_t lagged) noexcept nogil:
    cdef uint32_t joined = (word & 0x80000000U) | (following & 0x7FFFFFFFU)
    return lagged ^ (joined >> 1) ^ (-(following & 1U) & 0x9908B0DFU)


cdef inline uint32_t temper(uint32_t word) noexcept nogil:
    word ^= word >> 11
    word ^= (word << 7) & 0x9D2C5680U
    word ^= (word << 15) & 0xEFC60000U
    return word ^ (word >> 18)


cdef void advance(uint32_t* state, double* numbers) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(WORDS - LAG):
        state[i] = twist(state[i], state[i + 1], state[i + LAG])
    for i in range(WORDS - LAG, WORDS - 1):
        state[i] = twist(state[i], state[i + 1], state[i + LAG - WORDS])
    state[WORDS - 1] = twist(state[WORDS - 1], state[0], state[LAG - 1])
    for i in range(NUMBERS):  # 27 and 26 bits make the 53 of a float
        numbers[i] = (<int32_t>(temper(state[2 * i]) >> 5) * 2.0 ** -27
                      + <int32_t>(temper(state[2 * i + 1]) >> 6) * 2.0 ** -53)


@cython.final
cdef class Twister:
    cdef uint32_t state[WORDS]
    cdef double numbers[NUMBERS]
    cdef Py_ssize_t used

    def __cinit__(self, uint32_t seed):
        cdef uint32_t i
        for i in range(WORDS):
            self.state[i] = seed
            seed = 1812433253U * (seed ^ (seed >> 30)) + i + 1
        self.used = NUMBERS

    def pairs(self, Py_ssize_t count):
        """The next `count` points of the unit square."""
        cdef double* out
        cdef Py_ssize_t size, left = 2 * count
        result = new_table(count, 2, &out)
        with nogil:
            while left:
                if self.used == NUMBERS:
                    advance(self.state, self.numbers)
                    self.used = 0
                size = min(left, NUMBERS - self.used)
                memcpy(out, self.numbers + self.used, size * sizeof(double))
                out, left, self.used = out + size, left - size, self.used + size
        return result
