"""How a kernel without the GIL hears of a deadline or a signal.

Each thread counts its work, and now and then takes the GIL to look at the clock and to run signal
handlers. If either rings the alarm, all threads give up, and their caller raises.
"""

from cpython.exc cimport PyErr_CheckSignals

import time


class OutOfTime(Exception):
    """A kernel met its deadline, and left its work undone."""


cdef class Alarm:
    """`deadline` is in the seconds of `time.monotonic`."""

    def __cinit__(self, double deadline):
        self.deadline = deadline

    cdef int raise_if_rung(self) except -1:
        if self.rung:
            error, self.error = self.error, None
            raise OutOfTime() if error is None else error
        return 0


cdef Watch watch_of(Alarm alarm) noexcept:
    return Watch(<void*>alarm, &alarm.rung, 0)


cdef void look(Watch* watch, double pause) noexcept nogil:
    """Look now, after sleeping for `pause` seconds. Only the main thread can see a signal."""
    watch.work = 0
    with gil:
        _look(<Alarm>watch.alarm, pause)


cdef void _look(Alarm alarm, double pause) noexcept:
    try:
        if pause > 0:
            time.sleep(pause)
        PyErr_CheckSignals()
        if time.monotonic() >= alarm.deadline:
            alarm.rung = True
    except BaseException as error:
        alarm.error, alarm.rung = error, True
