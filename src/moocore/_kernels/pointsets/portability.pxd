"""Declarations of portability.h."""

from libc.stdint cimport uint64_t


cdef extern from "portability.h" nogil:
    int lowest_bit(uint64_t word)
    int highest_bit(uint64_t word)
    long fetch_add(long* counter, long step)
    void nap()
