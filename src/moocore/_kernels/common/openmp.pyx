"""What the OpenMP runtime allows, in a build that may not have one."""

cdef extern from *:
    """
    #ifdef _OPENMP
    #include <omp.h>
    #define moocore_max_threads() omp_get_max_threads()
    #else
    #define moocore_max_threads() 1
    #endif
    """
    int moocore_max_threads() nogil


def max_threads():
    return moocore_max_threads()
