"""Matsumoto and Nishimura's Mersenne Twister, a whole state at a time so that it vectorises.

The numbers are those of `numpy.random.RandomState(seed).random_sample`, which makes them singly.
A `Twister` can also drive a `numpy.random.Generator`, through NumPy's interface for bit generators.
"""

import threading

cimport cython
cimport numpy as cnp
from cpython.pycapsule cimport PyCapsule_New
from libc.stdint cimport int32_t, uint32_t, uint64_t

from ..common.arrays cimport new_table

cnp.import_array()


cdef extern from "numpy/random/bitgen.h":
    ctypedef struct bitgen_t:
        void* state
        uint64_t (*next_uint64)(void* state) noexcept nogil
        uint32_t (*next_uint32)(void* state) noexcept nogil
        double (*next_double)(void* state) noexcept nogil
        uint64_t (*next_raw)(void* state) noexcept nogil

cdef enum:
    WORDS = 624
    LAG = 397


cdef struct Stream:
    uint32_t state[WORDS]
    uint32_t words[WORDS]  # tempered, and always taken in twos
    Py_ssize_t used


cdef inline uint32_t twist(uint32_t word, uint32_t following, uint32_t lagged) noexcept nogil:
    cdef uint32_t joined = (word & 0x80000000U) | (following & 0x7FFFFFFFU)
    return lagged ^ (joined >> 1) ^ (-(following & 1U) & 0x9908B0DFU)


cdef inline uint32_t temper(uint32_t word) noexcept nogil:
    word ^= word >> 11
    word ^= (word << 7) & 0x9D2C5680U
    word ^= (word << 15) & 0xEFC60000U
    return word ^ (word >> 18)


cdef void advance(Stream* S) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(WORDS - LAG):
        S.state[i] = twist(S.state[i], S.state[i + 1], S.state[i + LAG])
    for i in range(WORDS - LAG, WORDS - 1):
        S.state[i] = twist(S.state[i], S.state[i + 1], S.state[i + LAG - WORDS])
    S.state[WORDS - 1] = twist(S.state[WORDS - 1], S.state[0], S.state[LAG - 1])
    for i in range(WORDS):
        S.words[i] = temper(S.state[i])
    S.used = 0


cdef inline const uint32_t* take_two(Stream* S) noexcept nogil:
    if S.used == WORDS:
        advance(S)
    S.used += 2
    return S.words + S.used - 2


cdef inline double fraction(const uint32_t* two) noexcept nogil:
    """27 and 26 bits make the 53 of a float."""
    return <int32_t>(two[0] >> 5) * 2.0 ** -27 + <int32_t>(two[1] >> 6) * 2.0 ** -53


cdef uint64_t next_long(void* stream) noexcept nogil:
    cdef const uint32_t* two = take_two(<Stream*>stream)
    return <uint64_t>two[0] << 32 | two[1]


cdef uint32_t next_word(void* stream) noexcept nogil:
    return take_two(<Stream*>stream)[0]


cdef double next_fraction(void* stream) noexcept nogil:
    return fraction(take_two(<Stream*>stream))


@cython.final
cdef class Twister:
    cdef Stream stream
    cdef bitgen_t functions
    cdef readonly object capsule, lock

    def __cinit__(self, uint32_t seed):
        cdef uint32_t i
        for i in range(WORDS):
            self.stream.state[i] = seed
            seed = 1812433253U * (seed ^ (seed >> 30)) + i + 1
        self.stream.used = WORDS
        self.functions = bitgen_t(&self.stream, next_long, next_word, next_fraction, next_long)
        self.capsule = PyCapsule_New(&self.functions, "BitGenerator", NULL)
        self.lock = threading.RLock()

    def pairs(self, Py_ssize_t count):
        """The next `count` points of the unit square."""
        cdef Stream* S = &self.stream
        cdef double* out
        cdef Py_ssize_t i, size, left = 2 * count
        result = new_table(count, 2, &out)
        with nogil:
            while left:
                if S.used == WORDS:
                    advance(S)
                size = min(left, (WORDS - S.used) // 2)
                for i in range(size):
                    out[i] = fraction(S.words + S.used + 2 * i)
                out, left, S.used = out + size, left - size, S.used + 2 * size
        return result
