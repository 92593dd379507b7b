cdef class Alarm:
    cdef double deadline
    cdef bint rung
    cdef object error
    cdef int raise_if_rung(self) except -1


cdef struct Watch:
    # One thread's view of an Alarm, which its owner keeps alive.
    void* alarm
    const bint* rung
    double work  # since the last look


cdef enum:
    WORK_BETWEEN_LOOKS = 20_000_000  # multiplications: some hundredths of a second


cdef Watch watch_of(Alarm alarm) noexcept
cdef void look(Watch* watch, double pause) noexcept nogil


cdef inline bint must_stop(Watch* watch, double work) noexcept nogil:
    """Count some work. Once this is true, it stays so."""
    watch.work += work
    if watch.work > WORK_BETWEEN_LOOKS:
        look(watch, 0)
    return watch.rung[0]
