/* The least cost from a query to many points, in AVX2 and in portable C with the same result. */
#ifndef MOOCORE_SETS_TILES_H
#define MOOCORE_SETS_TILES_H

#include <math.h>
#include <stddef.h>
#include <stdint.h>

#include "dispatch.h"

enum { TILE = 16 };

typedef enum {
    SQUARED_DISTANCE,   /* sum of (p - q)^2 */
    SQUARED_EXCESS,     /* sum of max(p - q, 0)^2 */
    LARGEST_DIFFERENCE, /* max of p - q */
    LARGEST_RATIO,      /* max of p / q, or of q / p where both are negative */
    LARGEST_PRODUCT     /* max of p * q */
} Cost;

typedef struct {
    const double *values; /* count by m by TILE: each tile holds its points objective by objective */
    ptrdiff_t count, m;
    ptrdiff_t next; /* where a search starts, and where the last one found enough */
} Tiles;

static inline double larger(double a, double b) { return a > b ? a : b; }

static inline double fold_portable(Cost cost, double total, double p, double q) {
    const double excess = larger(p - q, 0);
    switch (cost) {
    case SQUARED_DISTANCE: return total + (p - q) * (p - q);
    case SQUARED_EXCESS: return total + excess * excess;
    case LARGEST_DIFFERENCE: return larger(p - q, total);
    case LARGEST_RATIO: return larger(q < 0 ? q / p : p / q, total);
    default: return larger(p * q, total);
    }
}

static inline double search_portable(Cost cost, Tiles *tiles, const double *q, double enough) {
    double least = INFINITY;
    for (ptrdiff_t left = tiles->count; left; left--) {
        const double *p = tiles->values + tiles->next * tiles->m * TILE;
        double total[TILE];
        for (int k = 0; k < TILE; k++) total[k] = cost <= SQUARED_EXCESS ? 0 : -INFINITY;
        for (ptrdiff_t j = 0; j < tiles->m; j++, p += TILE)
            for (int k = 0; k < TILE; k++) total[k] = fold_portable(cost, total[k], p[k], q[j]);
        for (int k = 0; k < TILE; k++) least = total[k] < least ? total[k] : least;
        if (least <= enough) break;
        if (++tiles->next == tiles->count) tiles->next = 0;
    }
    return least;
}

/* A literal cost leaves no branch in the loops. */
#define SEARCH_BY_COST(search, cost, ...)                                     \
    ((cost) == SQUARED_DISTANCE     ? search(SQUARED_DISTANCE, __VA_ARGS__)   \
     : (cost) == SQUARED_EXCESS     ? search(SQUARED_EXCESS, __VA_ARGS__)     \
     : (cost) == LARGEST_DIFFERENCE ? search(LARGEST_DIFFERENCE, __VA_ARGS__) \
     : (cost) == LARGEST_RATIO      ? search(LARGEST_RATIO, __VA_ARGS__)      \
                                    : search(LARGEST_PRODUCT, __VA_ARGS__))

static inline double least_cost_portable(Cost cost, Tiles *tiles, const double *q, double enough) {
    return SEARCH_BY_COST(search_portable, cost, tiles, q, enough);
}

#ifdef AVX2
AVX2 __m256d fold_avx2(Cost cost, __m256d total, __m256d p, double value) {
    const __m256d q = _mm256_set1_pd(value), excess = _mm256_max_pd(p - q, _mm256_setzero_pd());
    switch (cost) {
    case SQUARED_DISTANCE: return total + (p - q) * (p - q);
    case SQUARED_EXCESS: return total + excess * excess;
    case LARGEST_DIFFERENCE: return _mm256_max_pd(p - q, total);
    case LARGEST_RATIO: return _mm256_max_pd(value < 0 ? q / p : p / q, total);
    default: return _mm256_max_pd(p * q, total);
    }
}

__attribute__((always_inline)) AVX2 double search_avx2(Cost cost, Tiles *tiles, const double *q,
                                                       double enough) {
    const __m256d none = _mm256_set1_pd(cost <= SQUARED_EXCESS ? 0 : -INFINITY);
    __m256d least = _mm256_set1_pd(INFINITY);
    ptrdiff_t next = tiles->next;
    for (ptrdiff_t left = tiles->count; left; left--) {
        const double *p = tiles->values + next * tiles->m * TILE;
        __m256d total[4] = {none, none, none, none};
        for (ptrdiff_t j = 0; j < tiles->m; j++, p += TILE)
            for (int k = 0; k < 4; k++)
                total[k] = fold_avx2(cost, total[k], _mm256_loadu_pd(p + 4 * k), q[j]);
        least = _mm256_min_pd(least, _mm256_min_pd(_mm256_min_pd(total[0], total[1]),
                                                   _mm256_min_pd(total[2], total[3])));
        if (_mm256_movemask_pd(_mm256_cmp_pd(least, _mm256_set1_pd(enough), _CMP_LE_OQ))) break;
        if (++next == tiles->count) next = 0;
    }
    tiles->next = next;
    least = _mm256_min_pd(least, _mm256_permute2f128_pd(least, least, 1));
    return _mm256_min_pd(least, _mm256_permute_pd(least, 1))[0];
}

AVX2 double least_cost_avx2(Cost cost, Tiles *tiles, const double *q, double enough) {
    return SEARCH_BY_COST(search_avx2, cost, tiles, q, enough);
}
#endif

static inline int reaches_portable(const Tiles *tiles, ptrdiff_t tile, const double *q,
                                   const double *factors) {
    const double *p = tiles->values + tile * tiles->m * TILE;
    int64_t misses[TILE] = {0}, all_miss = 1;
    for (ptrdiff_t j = 0; j < tiles->m; j++, p += TILE)
        for (int k = 0; k < TILE; k++) misses[k] |= p[k] > q[j] * factors[j];
    for (int k = 0; k < TILE; k++) all_miss &= misses[k];
    return !all_miss;
}

#ifdef AVX2
AVX2 int reaches_avx2(const Tiles *tiles, ptrdiff_t tile, const double *q, const double *factors) {
    const double *p = tiles->values + tile * tiles->m * TILE;
    const __m256d zero = _mm256_setzero_pd();
    __m256d misses[4] = {zero, zero, zero, zero};
    for (ptrdiff_t j = 0; j < tiles->m; j++, p += TILE) {
        const __m256d limit = _mm256_set1_pd(q[j] * factors[j]);
        for (int k = 0; k < 4; k++)
            misses[k] = _mm256_or_pd(_mm256_cmp_pd(limit, _mm256_loadu_pd(p + 4 * k), _CMP_LT_OQ),
                                     misses[k]);
    }
    return _mm256_movemask_pd(_mm256_and_pd(_mm256_and_pd(misses[0], misses[1]),
                                            _mm256_and_pd(misses[2], misses[3]))) != 15;
}
#endif

/* Whether some point of one tile is at most q times the factors, in every objective. */
static inline int reaches(int avx2, const Tiles *tiles, ptrdiff_t tile, const double *q,
                          const double *factors) {
    return DISPATCH(reaches, avx2, tiles, tile, q, factors);
}

/* With t = -(the LARGEST_PRODUCT) for each point: the greatest t^m over the sum of all. */
static inline double largest_share_portable(const Tiles *tiles, const double *q) {
    double most[TILE] = {0}, sums[TILE] = {0}, largest = 0, sum = 0;
    const double *p = tiles->values;
    for (ptrdiff_t left = tiles->count; left; left--) {
        double t[TILE], power[TILE];
        for (int k = 0; k < TILE; k++) t[k] = -INFINITY, power[k] = 1;
        for (ptrdiff_t j = 0; j < tiles->m; j++, p += TILE)
            for (int k = 0; k < TILE; k++) t[k] = larger(p[k] * q[j], t[k]);
        for (ptrdiff_t exponent = tiles->m; exponent; exponent >>= 1) {
            if (exponent & 1)
                for (int k = 0; k < TILE; k++) power[k] *= fabs(t[k]);
            for (int k = 0; k < TILE; k++) t[k] *= t[k];
        }
        for (int k = 0; k < TILE; k++) most[k] = larger(power[k], most[k]), sums[k] += power[k];
    }
    for (int k = 0; k < TILE; k++) largest = larger(most[k], largest), sum += sums[k];
    return sum < INFINITY ? largest / sum : 1;
}

#ifdef AVX2
AVX2 double largest_share_avx2(const Tiles *tiles, const double *q) {
    const __m256d zero = _mm256_setzero_pd(), one = _mm256_set1_pd(1);
    const __m256d none = _mm256_set1_pd(-INFINITY);
    __m256d most = zero, sums[4] = {zero, zero, zero, zero};
    double largest = 0, sum = 0;
    const double *p = tiles->values;
    for (ptrdiff_t left = tiles->count; left; left--) {
        __m256d t[4] = {none, none, none, none}, power[4] = {one, one, one, one};
        for (ptrdiff_t j = 0; j < tiles->m; j++, p += TILE)
            for (int k = 0; k < 4; k++)
                t[k] = fold_avx2(LARGEST_PRODUCT, t[k], _mm256_loadu_pd(p + 4 * k), q[j]);
        for (ptrdiff_t exponent = tiles->m; exponent; exponent >>= 1) {
            if (exponent & 1)
                for (int k = 0; k < 4; k++) power[k] *= t[k];
            for (int k = 0; k < 4; k++) t[k] *= t[k];
        }
        for (int k = 0; k < 4; k++) {
            power[k] = _mm256_andnot_pd(_mm256_set1_pd(-0.0), power[k]);
            most = _mm256_max_pd(power[k], most), sums[k] += power[k];
        }
    }
    for (int k = 0; k < 4; k++) largest = larger(most[k], largest);
    for (int k = 0; k < TILE; k++) sum += sums[k / 4][k % 4];
    return sum < INFINITY ? largest / sum : 1;
}
#endif

static inline double largest_share(int avx2, const Tiles *tiles, const double *q) {
    return DISPATCH(largest_share, avx2, tiles, q);
}

/* The least cost of any point, or else some cost that is at most `enough`. */
static inline double least_cost(int avx2, Cost cost, Tiles *tiles, const double *q, double enough) {
    return DISPATCH(least_cost, avx2, cost, tiles, q, enough);
}

#endif
