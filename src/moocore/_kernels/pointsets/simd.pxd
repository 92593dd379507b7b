"""Declarations of simd.h."""

from libc.stdint cimport int16_t, int32_t, uint8_t, uint64_t


cdef extern from "simd.h" nogil:
    ctypedef struct Bitset:
        uint64_t words[4]

    bint has_avx2()
    int intersect(bint avx2, const Bitset* table, Py_ssize_t height, Py_ssize_t m,
                  const uint8_t* levels, int32_t* queries, int count, Bitset* found)
    Py_ssize_t first_within(bint avx2, const int16_t* columns, Py_ssize_t stride, int m,
                            const int16_t* limit, Py_ssize_t start, Py_ssize_t stop)
    Py_ssize_t merge_row(bint avx2, double* rows, Py_ssize_t count, Py_ssize_t m)
