/* What C leaves to the compiler or the system: bit scans, a shared counter and a short sleep. */
#ifndef MOOCORE_SETS_PORTABILITY_H
#define MOOCORE_SETS_PORTABILITY_H

#include <stdint.h>

#ifdef _MSC_VER
#include <intrin.h>
static inline int lowest_bit(uint64_t word) {
    unsigned long bit;
    _BitScanForward64(&bit, word);
    return (int)bit;
}
static inline int highest_bit(uint64_t word) {
    unsigned long bit;
    _BitScanReverse64(&bit, word);
    return (int)bit;
}
static inline long fetch_add(long *counter, long step) {
    return _InterlockedExchangeAdd(counter, step);
}
#else
static inline int lowest_bit(uint64_t word) { return __builtin_ctzll(word); }
static inline int highest_bit(uint64_t word) { return 63 - __builtin_clzll(word); }
static inline long fetch_add(long *counter, long step) {
    return __atomic_fetch_add(counter, step, __ATOMIC_SEQ_CST);
}
#endif

#ifdef _WIN32
__declspec(dllimport) void __stdcall Sleep(unsigned long milliseconds);
static inline void nap(void) { Sleep(1); }
#else
#include <time.h>
static inline void nap(void) {
    struct timespec pause = {0, 20000};
    nanosleep(&pause, NULL);
}
#endif

#endif
