/* A return type that has a function compiled twice, with AVX2 and without, and chosen on loading.
   Both give the same results, since sums keep their order and no multiply-add is fused. */
#ifndef MOOCORE_WIDE_H
#define MOOCORE_WIDE_H

#include <stdlib.h>

#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
#define WIDE_VOID __attribute__((target_clones("avx2", "default"), flatten)) void
#else
#define WIDE_VOID void
#endif

#endif
