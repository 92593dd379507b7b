"""A stable radix sort, most significant digit first, in linear time.

A digit is a value's place between the least and the greatest, so smooth data are nearly in order
after one pass and an insertion sort ends the work. Buckets that stay crowded are split on the
bits of their values instead, which bounds the depth for any data.
"""

from cython.parallel cimport prange
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uint64_t
from libc.string cimport memcpy, memset

from .points cimport Points, point
from .portability cimport highest_bit
from .workspace cimport Workspace

cdef enum:
    INSERTION_SIZE = 31  # all ones in binary, so that an OR of counts can stand for their maximum
    CACHED_SIZE = 32768  # larger inputs are first cut into PARTS that fit the cache
    PARTS = 256
    SIZE_WORTH_THREADS = 150_000
    BUCKETS_PER_ITEM = 2
    LINEAR_DEPTH = 2


cdef inline void insertion_sort(Item* items, Py_ssize_t n) noexcept nogil:
    cdef Py_ssize_t i, k
    cdef Item item
    for i in range(1, n):
        if items[i].value < items[i - 1].value:
            item, k = items[i], i
            while k > 0 and item.value < items[k - 1].value:
                items[k] = items[k - 1]
                k -= 1
            items[k] = item


cdef inline uint64_t ordered_bits(double value) noexcept nogil:
    cdef uint64_t bits
    value += 0.0  # -0 becomes 0
    memcpy(&bits, &value, sizeof(bits))
    return ~bits if bits >> 63 else bits | (1ULL << 63)


cdef bint tag_buckets(Item* items, Py_ssize_t n, int32_t* counts, Py_ssize_t buckets,
                      int depth) noexcept nogil:
    """Give each item its bucket and count them; return false if all values are equal."""
    cdef Py_ssize_t i
    cdef double low = items[0].value, high = low, other_low = items[n - 1].value, scale
    cdef double other_high = other_low
    cdef uint64_t base
    cdef int shift
    for i in range(0, n - 1, 2):  # two chains hide the latency
        low, high = min(low, items[i].value), max(high, items[i].value)
        other_low = min(other_low, items[i + 1].value)
        other_high = max(other_high, items[i + 1].value)
    low, high = min(low, other_low), max(high, other_high)
    if low == high:
        return False
    memset(counts, 0, buckets * sizeof(int32_t))
    scale = (buckets - 0.5) / (high - low)
    if depth < LINEAR_DEPTH and 0 < scale < INFINITY:
        for i in range(n):
            items[i].tag = <int32_t>((items[i].value - low) * scale)
            counts[items[i].tag] += 1
    else:
        base = ordered_bits(low)
        shift = max(0, highest_bit(ordered_bits(high) - base) + 1 - highest_bit(buckets))
        for i in range(n):
            items[i].tag = <int32_t>((ordered_bits(items[i].value) - base) >> shift)
            counts[items[i].tag] += 1
    return True


cdef bint scatter(const Item* source, Item* target, Py_ssize_t n, int32_t* counts,
                  Py_ssize_t buckets) noexcept nogil:
    """Order by bucket, leaving each bucket's end in `counts`; return whether one is crowded."""
    cdef Py_ssize_t i
    cdef int32_t even, odd, start = 0, bits = 0
    for i in range(0, buckets, 2):  # their number is even, and pairs halve the chain of additions
        even, odd = counts[i], counts[i + 1]
        counts[i], counts[i + 1] = start, start + even
        start += even + odd
        bits |= even | odd
    for i in range(n):
        start = counts[source[i].tag]
        counts[source[i].tag] = start + 1
        target[start] = source[i]
    return bits > INSERTION_SIZE


cdef void sort_in_place(Item* items, Item* spare, int32_t* counts, Py_ssize_t n,
                        int depth) noexcept nogil:
    if n <= INSERTION_SIZE:
        insertion_sort(items, n)
    else:
        memcpy(spare, items, n * sizeof(Item))
        sort_into(spare, items, counts, n, depth, 1)


cdef void sort_part(Item* items, Item* spare, int32_t* counts, const int32_t* ends,
                    Py_ssize_t part, int depth, bint shared) noexcept nogil:
    """Sort one part. Where threads share the scratch, use only the part's own stretch of it."""
    cdef Py_ssize_t start = ends[part - 1] if part else 0
    cdef Py_ssize_t offset = start if shared else 0
    sort_in_place(items + start, spare + offset, counts + BUCKETS_PER_ITEM * offset,
                  ends[part] - start, depth)


cdef void sort_in_parts(Item* source, Item* target, int32_t* counts, Py_ssize_t n, int depth,
                        int threads) noexcept nogil:
    cdef int32_t ends[PARTS]
    cdef Py_ssize_t part
    if not tag_buckets(source, n, ends, PARTS, depth):
        memcpy(target, source, n * sizeof(Item))
        return
    scatter(source, target, n, ends, PARTS)
    for part in prange(PARTS, num_threads=threads, schedule="dynamic", chunksize=8):
        sort_part(target, source, counts, ends, part, depth + 1, threads > 1)


cdef void sort_into(Item* source, Item* target, int32_t* counts, Py_ssize_t n, int depth,
                    int threads) noexcept nogil:
    """Sort `source` into `target`, spoiling it."""
    cdef Py_ssize_t start = 0, stop, buckets = BUCKETS_PER_ITEM * n
    if n > CACHED_SIZE:
        sort_in_parts(source, target, counts, n, depth, threads)
        return
    if n <= INSERTION_SIZE or not tag_buckets(source, n, counts, buckets, depth):
        memcpy(target, source, n * sizeof(Item))
    elif scatter(source, target, n, counts, buckets):
        for stop in range(1, n + 1):
            if stop == n or target[stop].tag != target[start].tag:
                if stop - start > INSERTION_SIZE:
                    sort_in_place(target + start, source, counts, stop - start, depth + 1)
                start = stop
    insertion_sort(target, n)


cdef bint copy_if_monotone(const Points* P, Py_ssize_t column, Item* items) noexcept nogil:
    """Fronts often come in order: rising in one objective and strictly falling in another."""
    if P.n < 2:
        return False
    cdef Py_ssize_t i, n = P.n
    cdef double value, last = point(P, 0)[column]
    cdef bint falling = point(P, 1)[column] < last
    for i in range(n):
        value = point(P, i)[column]
        if i and (value < last) != falling:
            return False
        items[n - 1 - i if falling else i] = Item(value, P.rows[i], 0)
        last = value
    return True


cdef Item* sort_column(Workspace ws, const Points* P, Py_ssize_t column) except NULL nogil:
    """The values of one column in order, each with its row. Ties keep the order of the list."""
    cdef Py_ssize_t i, n = P.n, m = P.m
    cdef Item* items = <Item*>ws.take(n, sizeof(Item))
    cdef void* mark = ws.mark
    if copy_if_monotone(P, column, items):
        return items
    cdef Item* spare = <Item*>ws.take(n, sizeof(Item) + BUCKETS_PER_ITEM * sizeof(int32_t))
    for i in range(n):
        spare[i].value = P.data[P.rows[i] * m + column]
        spare[i].row = P.rows[i]
    sort_into(spare, items, <int32_t*>(spare + n), n, 0,
              ws.threads if n >= SIZE_WORTH_THREADS else 1)
    ws.release(mark)
    ws.tick(16 * n)
    return items


cdef bint tag_ties(Item* items, Py_ssize_t n) noexcept nogil:
    cdef Py_ssize_t i
    cdef bint tied = False
    if n:
        items[0].tag = False
    for i in range(1, n):
        items[i].tag = items[i].value == items[i - 1].value
        tied |= items[i].tag
    return tied


cdef Item* sort_rows(Workspace ws, const Points* P) except NULL nogil:
    """The rows in stable lexicographic order. `tag` marks a copy of the row before."""
    cdef Py_ssize_t column, start, stop, i, n = P.n
    cdef Item* items = sort_column(ws, P, 0)
    cdef void* mark = ws.mark
    cdef bint tied = tag_ties(items, n)
    if not tied:
        return items
    cdef Item* spare = <Item*>ws.take(n, sizeof(Item) + BUCKETS_PER_ITEM * sizeof(int32_t))
    for column in range(1, P.m):
        tied, start = False, 0
        for stop in range(1, n + 1):
            if stop < n and items[stop].tag:
                continue
            if stop - start > 1:
                for i in range(start, stop):
                    items[i].value = P.data[items[i].row * P.m + column]
                sort_in_place(items + start, spare, <int32_t*>(spare + n), stop - start, 0)
                tied |= tag_ties(items + start, stop - start)
            start = stop
        if not tied:
            break
    ws.release(mark)
    return items
