"""Ranking in any number of objectives, by bitsets over the leaves of a k-d tree.

Each value is rounded to one of at most 256 levels. The points are halved on one objective after
another until blocks of 256 remain; no point then dominates one in an earlier block. For each block
in turn, table[j][level] is the set of its points that lie at or below that level in objective j.
Intersecting m of those sets leaves the few points that may dominate a given one, and their true
values decide. Pairs of blocks whose bounding boxes rule out dominance are skipped.
"""

from libc.math cimport INFINITY
from libc.stdint cimport INT32_MAX, int32_t, uint8_t, uint64_t
from libc.string cimport memcpy, memset

from .points cimport Points, covers, gather, list_rows
from .portability cimport fetch_add, lowest_bit
from .simd cimport Bitset, intersect
from .sorting cimport Item, sort_column
from .workspace cimport Workspace, run_tasks

cdef enum:
    BLOCK = 256
    MOST_LEVELS = 256
    FEW_LEVELS = 24
    BLOCKS_WORTH_THREADS = 48
    TASKS_PER_THREAD = 8


cdef struct Block:
    int32_t members[BLOCK]
    int count
    int32_t floor  # a rank that all its points have reached
    double* corners  # the m least and then the m greatest values of the members


cdef struct Ranking:
    const double* D
    uint8_t* levels
    int32_t* rank
    Py_ssize_t n, m, height  # height: the number of levels
    bint avx2, first_only
    Block* blocks
    Py_ssize_t block_count, blocks_per_task
    long* settled  # how many blocks have their final ranks
    # The block in hand, which differs between threads. Bit k of the table stands for members[k].
    Bitset* table
    const int32_t* members


cdef bint level_evenly(Ranking* R, Py_ssize_t j) noexcept nogil:
    """Cut objective j into levels of equal width; return whether they part the points well."""
    cdef Py_ssize_t i, n = R.n, m = R.m, pairs = 0
    cdef const double* column = R.D + j
    cdef uint8_t* levels = R.levels + j
    cdef double low = INFINITY, high = -INFINITY, scale
    cdef int32_t counts[MOST_LEVELS]
    cdef int level
    for i in range(n):
        low, high = min(low, column[i * m]), max(high, column[i * m])
    scale = (R.height - 0.5) / (high - low)
    if not 0 < scale < INFINITY:
        return False
    memset(counts, 0, sizeof(counts))
    for i in range(n):
        level = <int>((column[i * m] - low) * scale)
        levels[i * m] = level
        pairs += counts[level]
        counts[level] += 1
    return pairs <= 2 * n * n // R.height


cdef int assign_levels(Workspace ws, Ranking* R) except -1 nogil:
    cdef Py_ssize_t i, j, first
    cdef double scale = (R.height - 0.5) / R.n
    cdef void* mark = ws.mark
    cdef Item* items
    cdef Points P
    for i in range(R.n):  # the rows are sorted, so position can stand for the first objective
        R.levels[i * R.m] = <uint8_t>(i * scale)
    for j in range(1, R.m):
        if level_evenly(R, j):
            continue
        list_rows(ws, R.D, R.n, R.m, &P)
        items, first = sort_column(ws, &P, j), 0
        for i in range(R.n):
            if items[i].value != items[first].value:
                first = i
            R.levels[items[i].row * R.m + j] = <uint8_t>(first * scale)
        ws.release(mark)
    return 0


cdef void split(const Ranking* R, int32_t* rows, int32_t* spare, Py_ssize_t n,
                Py_ssize_t j) noexcept nogil:
    """Arrange rows in blocks. Equal levels keep their order, and with it that of dominance."""
    if n <= BLOCK:
        return
    cdef Py_ssize_t half = (n + BLOCK - 1) // BLOCK // 2 * BLOCK
    cdef Py_ssize_t i, m = R.m, low = 0, high = 0, ties_left = half
    cdef const uint8_t* levels = R.levels + j
    cdef int32_t counts[MOST_LEVELS]
    cdef int32_t row
    cdef int level, median = 0
    cdef bint tie
    memset(counts, 0, sizeof(counts))
    for i in range(n):
        counts[levels[rows[i] * m]] += 1
    while counts[median] < ties_left:
        ties_left -= counts[median]
        median += 1
    for i in range(n):
        row = rows[i]
        level = levels[row * m]
        tie = (level == median) & (ties_left > 0)
        ties_left -= tie
        rows[low] = row
        spare[high] = row
        low += (level < median) | tie
        high = i + 1 - low
    memcpy(rows + half, spare, high * sizeof(int32_t))
    split(R, rows, spare, half, (j + 1) % m)
    split(R, rows + half, spare, high, (j + 1) % m)


cdef int new_table(Workspace ws, Ranking* R) except -1 nogil:
    cdef char* table = <char*>ws.take(R.m * R.height + 1, sizeof(Bitset))
    R.table = <Bitset*>(table + (-<size_t>table) % sizeof(Bitset))  # never across cache lines
    return 0


cdef void fill_table(Ranking* R, const Block* block) noexcept nogil:
    cdef Py_ssize_t j, k, w, m = R.m, height = R.height
    cdef Bitset* sets
    cdef Bitset running
    R.members = &block.members[0]
    for j in range(m):
        sets = R.table + j * height
        memset(sets, 0, height * sizeof(Bitset))
        for k in range(block.count):
            sets[R.levels[R.members[k] * m + j]].words[k >> 6] |= 1ULL << (k & 63)
        running = sets[0]
        for k in range(1, height):
            for w in range(4):
                running.words[w] |= sets[k].words[w]
                sets[k].words[w] = running.words[w]


cdef void find_corners(const Ranking* R, Block* block) noexcept nogil:
    cdef Py_ssize_t j, k, m = R.m
    cdef double* corners = block.corners
    for j in range(m):
        corners[j], corners[m + j] = INFINITY, -INFINITY
    for k in range(block.count):
        for j in range(m):
            corners[j] = min(corners[j], R.D[block.members[k] * m + j])
            corners[m + j] = max(corners[m + j], R.D[block.members[k] * m + j])


cdef inline int list_block(const Ranking* R, Py_ssize_t index, int32_t top,
                           int32_t* rows) noexcept nogil:
    """List the points of a block whose rank so far is at most `top`."""
    cdef Py_ssize_t i
    cdef int count = 0
    for i in range(index * BLOCK, min((index + 1) * BLOCK, R.n)):
        rows[count] = i
        count += R.rank[i] <= top
    return count


cdef inline void raise_within(Ranking* R, int32_t q, const Bitset* candidates) noexcept nogil:
    """Rank q above every earlier member that dominates it."""
    cdef int32_t p, rank = R.rank[q]
    cdef uint64_t word
    cdef int w
    for w in range(4):
        word = candidates.words[w]
        while word:
            p = R.members[64 * w + lowest_bit(word)]
            word &= word - 1
            if R.rank[p] >= rank and p < q and covers(R.D + p * R.m, R.D + q * R.m, R.m):
                rank = R.rank[p] + 1
                if R.first_only:
                    R.rank[q] = 1
                    return
    R.rank[q] = rank


cdef void settle_block(Ranking* R, Py_ssize_t index) noexcept nogil:
    """Give a block its final ranks, once all earlier blocks have raised it."""
    cdef Block* block = R.blocks + index
    cdef int32_t queries[BLOCK]
    cdef Bitset found[BLOCK]
    cdef Py_ssize_t i
    for i in range(index * BLOCK, min((index + 1) * BLOCK, R.n)):
        R.rank[i] = max(R.rank[i], block.floor)
    cdef int k, count = list_block(R, index, 0 if R.first_only else INT32_MAX, queries)
    # Late points first: they tend to have the high ranks, after which the rest need no test.
    for k in range(count):
        block.members[count - 1 - k] = queries[k]
    block.count = count
    fill_table(R, block)
    intersect(R.avx2, R.table, R.height, R.m, R.levels, queries, count, found)
    for k in range(count):  # each point found at least itself
        found[k].words[(count - 1 - k) >> 6] &= ~(1ULL << ((count - 1 - k) & 63))
        if found[k].words[0] | found[k].words[1] | found[k].words[2] | found[k].words[3]:
            raise_within(R, queries[k], &found[k])


cdef bint spans_few_levels(const Ranking* R, Py_ssize_t index) noexcept nogil:
    """Whether the levels can hardly tell a block's points apart, as on a long curve."""
    cdef Py_ssize_t i, j
    cdef const uint8_t* first = R.levels + index * BLOCK * R.m
    for i in range(min(BLOCK, R.n - index * BLOCK)):
        for j in range(1, R.m):
            if not -FEW_LEVELS < first[i * R.m + j] - first[j] < FEW_LEVELS:
                return False
    return True


cdef int settle_on_finer_levels(Workspace ws, const Ranking* R, Py_ssize_t index) except -1 nogil:
    """Treat the block as a set of its own. Its rows are still in lexicographic order."""
    cdef void* mark = ws.mark
    cdef Ranking alone = R[0]
    cdef Py_ssize_t k, start = index * BLOCK
    alone.D, alone.rank, alone.blocks = R.D + start * R.m, R.rank + start, R.blocks + index
    alone.n = min(BLOCK, R.n - start)
    alone.levels = <uint8_t*>ws.take(alone.n, R.m)
    assign_levels(ws, &alone)
    settle_block(&alone, 0)
    for k in range(alone.blocks.count):
        alone.blocks.members[k] += start
    ws.release(mark)
    return 0


cdef void order_members(Ranking* R, Block* block) noexcept nogil:
    """Keep the members that can raise later points, highest rank first."""
    cdef int k, at, count = 0
    cdef int32_t p
    for k in range(block.count):
        p = block.members[k]
        if R.first_only and R.rank[p]:
            continue
        at = count
        while at and R.rank[block.members[at - 1]] < R.rank[p]:
            block.members[at] = block.members[at - 1]
            at -= 1
        block.members[at] = p
        count += 1
    block.count = count
    find_corners(R, block)
    R.members = NULL  # the table is stale


cdef inline void raise_later(Ranking* R, int32_t q, const Bitset* candidates) noexcept nogil:
    """Rank q above the first member that dominates it, which is also the highest."""
    cdef int32_t p
    cdef uint64_t word
    cdef int w
    for w in range(4):
        word = candidates.words[w]
        while word:
            p = R.members[64 * w + lowest_bit(word)]
            word &= word - 1
            if R.rank[p] < R.rank[q]:
                return
            if covers(R.D + p * R.m, R.D + q * R.m, R.m):
                R.rank[q] = R.rank[p] + 1
                return


cdef void raise_block(Ranking* R, const Block* source, Py_ssize_t index) noexcept nogil:
    """Apply a settled block to a later one."""
    cdef Block* target = R.blocks + index
    cdef int32_t top = R.rank[source.members[0]]
    cdef int32_t queries[BLOCK]
    cdef Bitset found[BLOCK]
    cdef int k, count
    if target.floor > top or not covers(source.corners, target.corners + R.m, R.m):
        return
    if covers(source.corners + R.m, target.corners, R.m):
        target.floor = top + 1
        return
    if R.members != source.members:
        fill_table(R, source)
    count = list_block(R, index, top, queries)
    count = intersect(R.avx2, R.table, R.height, R.m, R.levels, queries, count, found)
    for k in range(count):
        raise_later(R, queries[k], &found[k])


cdef int rank_blocks(Workspace ws, void* job, Py_ssize_t task) except -1 nogil:
    """Rank a run of blocks. Earlier runs are applied as soon as other threads settle them."""
    cdef Ranking R = (<Ranking*>job)[0]
    cdef Py_ssize_t source, index, start = task * R.blocks_per_task
    cdef Py_ssize_t stop = min(start + R.blocks_per_task, R.block_count)
    cdef void* mark = ws.mark
    new_table(ws, &R)
    for index in range(start, stop):
        R.blocks[index].count = list_block(&R, index, 0, R.blocks[index].members)
        find_corners(&R, R.blocks + index)
    for source in range(stop):
        if source >= start:
            if spans_few_levels(&R, source):
                settle_on_finer_levels(ws, &R, source)
            else:
                settle_block(&R, source)
            order_members(&R, R.blocks + source)
            fetch_add(R.settled, 1)
        while fetch_add(R.settled, 0) <= source:
            ws.pause()
        if R.blocks[source].count:
            for index in range(max(start, source + 1), stop):
                raise_block(&R, R.blocks + source, index)
        ws.tick((stop - start) * BLOCK * R.m)
    ws.release(mark)
    return 0


cdef int rank_in_tree_order(Workspace ws, Ranking* R) except -1 nogil:
    cdef int32_t* rank = R.rank
    cdef uint8_t* levels = <uint8_t*>ws.take(R.n, R.m)
    cdef double* corners = <double*>ws.take(2 * R.m * R.block_count, sizeof(double))
    cdef Py_ssize_t i, tasks = 1
    cdef long settled = 0
    cdef Points P
    list_rows(ws, R.D, R.n, R.m, &P)
    R.rank = <int32_t*>ws.take(R.n, sizeof(int32_t))
    split(R, P.rows, R.rank, R.n, 0)
    for i in range(R.n):
        memcpy(levels + i * R.m, R.levels + P.rows[i] * R.m, R.m)
        R.rank[i] = 0
    R.D, R.levels = gather(ws, &P), levels
    for i in range(R.block_count):
        R.blocks[i].floor, R.blocks[i].corners = 0, corners + 2 * R.m * i
    if ws.threads > 1 and R.block_count >= BLOCKS_WORTH_THREADS:
        tasks = min(TASKS_PER_THREAD * ws.threads, R.block_count // 8)
    R.blocks_per_task, R.settled = (R.block_count - 1) // tasks + 1, &settled
    run_tasks(ws, rank_blocks, R, (R.block_count - 1) // R.blocks_per_task + 1)
    for i in range(R.n):
        rank[P.rows[i]] = R.rank[i]
    return 0


cdef int rank_by_bitsets(Workspace ws, const double* D, Py_ssize_t n, Py_ssize_t m,
                         bint first_only, int32_t* rank) except -1 nogil:
    """Rank distinct rows in lexicographic order. `first_only` gives all dominated rows rank 1."""
    cdef void* mark = ws.mark
    cdef Ranking R
    if n == 0:
        return 0
    R.D, R.n, R.m, R.rank, R.first_only, R.avx2 = D, n, m, rank, first_only, ws.avx2
    R.height = min(n, MOST_LEVELS)
    R.levels = <uint8_t*>ws.take(n, m)
    R.block_count, R.members = (n - 1) // BLOCK + 1, NULL
    R.blocks = <Block*>ws.take(R.block_count, sizeof(Block))
    assign_levels(ws, &R)
    if n <= BLOCK:
        memset(rank, 0, n * sizeof(int32_t))
        R.blocks[0].floor = 0
        new_table(ws, &R)
        settle_block(&R, 0)
    else:
        rank_in_tree_order(ws, &R)
    ws.release(mark)
    return 0
