"""Share the points of a round among threads, and end the round early if the alarm rings."""

from cython.parallel cimport parallel, threadid

from ..qp.alarm cimport Watch, look, must_stop


cdef extern from "ticket.h":
    Py_ssize_t take_ticket(Py_ssize_t* counter) noexcept nogil


cdef double LONG_QP = 1e8  # multiplications that a QP may take, beyond which it delays a signal
cdef double NAP = 5e-4  # seconds between looks for one


cdef struct Round:
    Task task
    const Rules* rules
    Point* points
    const Py_ssize_t* rows
    const double* data
    Py_ssize_t count, stride
    Py_ssize_t begun, ended  # counters that the threads share


cdef int serve(
    Population population, Task task, const Py_ssize_t* rows, Py_ssize_t count,
    const double* data, Py_ssize_t stride,
) except -1:
    """Run `task` on each of these points, with its own `stride` entries of `data`."""
    cdef Round work = Round(
        task, &population.rules, population.points, rows, data, count, stride, 0, 0
    )
    cdef Round* shared = &work
    cdef Scratch* scratch = population.scratch
    cdef Py_ssize_t k
    cdef int threads = population.threads_for(count)
    if threads > 1:
        with nogil, parallel(num_threads=threads):
            serve_by_ticket(shared, scratch + threadid(), threadid() == 0)
    else:
        with nogil:
            for k in range(count):
                serve_one(shared, scratch, k)
    return population.alarm.raise_if_rung()


cdef inline void serve_one(const Round* work, Scratch* scratch, Py_ssize_t k) noexcept nogil:
    if not must_stop(&scratch.qp.watch, <double>work.rules.n * work.rules.size):
        work.task(work.rules, work.points + work.rows[k], scratch, work.data + k * work.stride)


cdef void serve_by_ticket(Round* work, Scratch* scratch, bint is_caller) noexcept nogil:
    """Signals reach the calling thread alone, and at the barrier that ends a `prange` it would be
    deaf to them. So where the others may be long, it waits for them here."""
    cdef Py_ssize_t k, _
    cdef double n = work.rules.n, size = work.rules.size
    cdef Watch* watch = &scratch.qp.watch
    for _ in range(work.count):
        k = take_ticket(&work.begun)
        if k >= work.count:
            break
        serve_one(work, scratch, k)
        take_ticket(&work.ended)
    if is_caller and n * size * (n + size) > LONG_QP:
        while work.ended < work.count and not watch.rung[0]:  # as long as the others' bounded loops
            look(watch, NAP)
