/* The three innermost dominance tests, each in AVX2 and in portable C with the same result. */
#ifndef MOOCORE_SETS_SIMD_H
#define MOOCORE_SETS_SIMD_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "dispatch.h"
#include "portability.h"

typedef struct {
    uint64_t words[4];
} Bitset;

static inline int intersect_portable(const Bitset *table, ptrdiff_t height, ptrdiff_t m,
                                     const uint8_t *levels, int32_t *queries, int count,
                                     Bitset *found) {
    int kept = 0;
    for (int i = 0; i < count; i++) {
        const int32_t query = queries[i];
        const uint8_t *level = levels + query * m;
        Bitset set = table[level[0]];
        for (ptrdiff_t j = 1; j < m; j++)
            for (int w = 0; w < 4; w++) set.words[w] &= table[j * height + level[j]].words[w];
        found[kept] = set;
        queries[kept] = query;
        kept += (set.words[0] | set.words[1] | set.words[2] | set.words[3]) != 0;
    }
    return kept;
}

static inline ptrdiff_t first_within_portable(const int16_t *columns, ptrdiff_t stride, int m,
                                              const int16_t *limit, ptrdiff_t start,
                                              ptrdiff_t stop) {
    for (; start < stop; start += 16) {
        int16_t outside[16] = {0}, all_outside = 1;
        for (int j = 0; j < m; j++)
            for (int k = 0; k < 16; k++) outside[k] |= columns[j * stride + start + k] > limit[j];
        for (int k = 0; k < 16; k++) all_outside &= outside[k];
        if (!all_outside)
            for (int k = 0; k < 16; k++)
                if (!outside[k]) return start + k;
    }
    return stop;
}

static inline ptrdiff_t merge_row_portable(double *rows, ptrdiff_t count, ptrdiff_t m) {
    const double *row = rows + count * m;
    ptrdiff_t kept = count;
    for (ptrdiff_t i = count - 1; i >= 0; i--) {
        double *other = rows + i * m;
        int better = 0, worse = 0;
        for (ptrdiff_t j = 0; j < m; j++) {
            better |= row[j] < other[j];
            worse |= row[j] > other[j];
        }
        if (!better) return count;
        if (!worse) memmove(other, rows + --kept * m, m * sizeof(double));
    }
    if (kept < count) memcpy(rows + kept * m, row, m * sizeof(double));
    return kept + 1;
}

#ifdef AVX2
#define LOAD(address) _mm256_loadu_si256((const __m256i *)(address))

AVX2 int intersect_avx2(const Bitset *table, ptrdiff_t height, ptrdiff_t m, const uint8_t *levels,
                        int32_t *queries, int count, Bitset *found) {
    int kept = 0;
    for (int i = 0; i < count; i++) {
        const int32_t query = queries[i];
        const uint8_t *level = levels + query * m;
        __m256i set = LOAD(table + level[0]);
        for (ptrdiff_t j = 1; j < m; j++)
            set = _mm256_and_si256(set, LOAD(table + j * height + level[j]));
        _mm256_storeu_si256((__m256i *)(found + kept), set);
        queries[kept] = query;
        kept += !_mm256_testz_si256(set, set);
    }
    return kept;
}

AVX2 ptrdiff_t first_within_avx2(const int16_t *columns, ptrdiff_t stride, int m,
                                 const int16_t *limit, ptrdiff_t start, ptrdiff_t stop) {
    for (; start < stop; start += 64) {
        const __m256i zero = _mm256_setzero_si256();
        __m256i outside[4] = {zero, zero, zero, zero};
        uint64_t inside = 0;
        for (int j = 0; j < m; j++) {
            const __m256i bound = _mm256_set1_epi16(limit[j]);
            for (int k = 0; k < 4; k++) {
                const __m256i values = LOAD(columns + j * stride + start + 16 * k);
                outside[k] = _mm256_or_si256(outside[k], _mm256_cmpgt_epi16(values, bound));
            }
        }
        for (int k = 0; k < 2; k++) {
            __m256i bytes = _mm256_packs_epi16(outside[2 * k], outside[2 * k + 1]);
            bytes = _mm256_permute4x64_epi64(bytes, 0xD8); /* packing interleaves the halves */
            inside |= (uint64_t)(uint32_t)~_mm256_movemask_epi8(bytes) << (32 * k);
        }
        if (inside) return start + lowest_bit(inside);
    }
    return stop;
}

AVX2 ptrdiff_t merge_row_avx2(double *rows, ptrdiff_t count, ptrdiff_t m) {
    if (m < 4) return merge_row_portable(rows, count, m);
    const double *row = rows + count * m;
    const __m256d tail = _mm256_loadu_pd(row + m - 4); /* may overlap the loads before it */
    ptrdiff_t kept = count;
    for (ptrdiff_t i = count - 1; i >= 0; i--) {
        double *other = rows + i * m;
        __m256d a = tail, b = _mm256_loadu_pd(other + m - 4);
        __m256d better = _mm256_cmp_pd(a, b, _CMP_LT_OQ), worse = _mm256_cmp_pd(a, b, _CMP_GT_OQ);
        for (ptrdiff_t j = 0; j < m - 4; j += 4) {
            a = _mm256_loadu_pd(row + j);
            b = _mm256_loadu_pd(other + j);
            better = _mm256_or_pd(better, _mm256_cmp_pd(a, b, _CMP_LT_OQ));
            worse = _mm256_or_pd(worse, _mm256_cmp_pd(a, b, _CMP_GT_OQ));
        }
        if (!_mm256_movemask_pd(better)) return count;
        if (!_mm256_movemask_pd(worse)) memmove(other, rows + --kept * m, m * sizeof(double));
    }
    if (kept < count) memcpy(rows + kept * m, row, m * sizeof(double));
    return kept + 1;
}
#endif

/* For each query, intersect table[j][levels[query][j]] over the m objectives. Move the queries
   whose sets are not empty to the front, with those sets in `found`, and return how many. */
static inline int intersect(int avx2, const Bitset *table, ptrdiff_t height, ptrdiff_t m,
                            const uint8_t *levels, int32_t *queries, int count, Bitset *found) {
    return DISPATCH(intersect, avx2, table, height, m, levels, queries, count, found);
}

/* The first i >= start with columns[j][i] <= limit[j] for all j, or else `stop`, which is a
   multiple of 64 past `start`. The 63 entries after that i must be readable. */
static inline ptrdiff_t first_within(int avx2, const int16_t *columns, ptrdiff_t stride, int m,
                                     const int16_t *limit, ptrdiff_t start, ptrdiff_t stop) {
    return DISPATCH(first_within, avx2, columns, stride, m, limit, start, stop);
}

/* Merge rows[count] into the mutually nondominated rows before it; return their new number. */
static inline ptrdiff_t merge_row(int avx2, double *rows, ptrdiff_t count, ptrdiff_t m) {
    return DISPATCH(merge_row, avx2, rows, count, m);
}

#endif
