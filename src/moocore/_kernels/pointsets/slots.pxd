"""An ordered set of small integers for the sweeps in three objectives: a 64-way tree of bits.

The slots 0 and n + 1 are always members, so every other slot has a neighbour on each side.
"""

from libc.stdint cimport int32_t, uint64_t
from libc.string cimport memset

from .points cimport Points, list_rows
from .portability cimport highest_bit
from .sorting cimport Item, sort_column
from .workspace cimport Workspace


cdef struct Slots:
    int32_t* of_row  # from 1, in the order of the second objective
    Item* items  # items[slot - 1] has that objective's value, and the row
    int32_t* after  # the next member
    uint64_t* levels[6]
    int depth


cdef inline void set_bits(Slots* S, Py_ssize_t slot) noexcept nogil:
    cdef int level
    for level in range(S.depth):
        S.levels[level][slot >> 6] |= 1ULL << (slot & 63)
        slot >>= 6


cdef inline int empty_slots(Workspace ws, Py_ssize_t n, Slots* S) except -1 nogil:
    """Start with none of the slots 1 to n in the set."""
    cdef Py_ssize_t words = n + 2
    S.depth = 0
    while words > 1:
        words = (words + 63) >> 6
        S.levels[S.depth] = <uint64_t*>ws.take(words, sizeof(uint64_t))
        memset(S.levels[S.depth], 0, words * sizeof(uint64_t))
        S.depth += 1
    set_bits(S, 0)
    S.after = <int32_t*>ws.take(n + 1, sizeof(int32_t))
    S.after[0] = n + 1
    return 0


cdef inline int open_slots(Workspace ws, const double* D, Py_ssize_t n, Slots* S) except -1 nogil:
    """Number the rows of the n-by-3 matrix D, and start with none of them in the set."""
    cdef Points P
    cdef Py_ssize_t i
    list_rows(ws, D, n, 3, &P)
    S.items = sort_column(ws, &P, 1)
    S.of_row = P.rows
    for i in range(n):
        S.of_row[S.items[i].row] = i + 1
    return empty_slots(ws, n, S)


cdef inline Py_ssize_t member_before(const Slots* S, Py_ssize_t slot) noexcept nogil:
    cdef int level = 0
    cdef uint64_t word = S.levels[0][slot >> 6] & ((1ULL << (slot & 63)) - 1)
    while not word:
        slot >>= 6
        level += 1
        word = S.levels[level][slot >> 6] & ((1ULL << (slot & 63)) - 1)
    slot = (slot & ~63) | highest_bit(word)
    while level:
        level -= 1
        slot = (slot << 6) | highest_bit(S.levels[level][slot])
    return slot


cdef inline void insert_after(Slots* S, Py_ssize_t member, Py_ssize_t slot) noexcept nogil:
    set_bits(S, slot)
    S.after[slot] = S.after[member]
    S.after[member] = slot


cdef inline void remove_after(Slots* S, Py_ssize_t member) noexcept nogil:
    cdef Py_ssize_t slot = S.after[member]
    cdef uint64_t emptied = 1
    cdef int level
    S.after[member] = S.after[slot]
    for level in range(S.depth):
        S.levels[level][slot >> 6] &= ~(emptied << (slot & 63))
        emptied = S.levels[level][slot >> 6] == 0
        slot >>= 6
