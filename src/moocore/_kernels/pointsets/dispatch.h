/* The choice, at run time, between a function's AVX2 and portable versions. */
#ifndef MOOCORE_SETS_DISPATCH_H
#define MOOCORE_SETS_DISPATCH_H

#if defined(__x86_64__) && defined(__GNUC__) && !defined(_MSC_VER)
#include <immintrin.h>
#define AVX2 __attribute__((target("avx2"))) static inline
#define DISPATCH(name, avx2, ...) ((avx2) ? name##_avx2(__VA_ARGS__) : name##_portable(__VA_ARGS__))
static inline int has_avx2(void) { return __builtin_cpu_supports("avx2") != 0; }
#else
#define DISPATCH(name, avx2, ...) name##_portable(__VA_ARGS__)
static inline int has_avx2(void) { return 0; }
#endif

#endif
