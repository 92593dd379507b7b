"""What one call of a kernel owns: scratch memory, threads, and the watch for Ctrl-C."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from cython.parallel cimport prange
from libc.stdint cimport int64_t
from libc.stdlib cimport free, malloc

from .portability cimport fetch_add, nap
from .simd cimport has_avx2

cdef enum:
    LINK_BYTES = 16
    # Some tens of milliseconds: taking the GIL more often would stall behind other threads.
    WORK_BETWEEN_POLLS = 30_000_000
    # On a busy machine, waking and joining a team can cost a time slice of the scheduler.
    WORK_BEFORE_THREADS = 3_000_000
    NAP_WORK = 100_000


@cython.final
cdef class Workspace:
    """A stack of allocations, freed on any exit. One thread uses it."""

    def __dealloc__(self):
        self.release(NULL)

    cdef void* take(self, Py_ssize_t count, size_t size) except NULL nogil:
        cdef char* block = <char*>malloc(count * size + LINK_BYTES)
        if block == NULL:
            with gil:
                raise MemoryError(f"no room for {count * size} bytes of scratch; pass fewer points")
        (<void**>block)[0] = self.mark
        self.mark = block
        return block + LINK_BYTES

    cdef void release(self, void* mark) noexcept nogil:
        """Free everything taken since `self.mark` was `mark`."""
        cdef void* block
        while self.mark != mark:
            block = self.mark
            self.mark = (<void**>block)[0]
            free(block)

    cdef int tick(self, Py_ssize_t work) except -1 nogil:
        """Count work, very roughly in nanoseconds, and now and then let a signal end the call."""
        self.work += work
        if self.work >= self.next_poll:
            self.next_poll = self.work + WORK_BETWEEN_POLLS
            with gil:
                PyErr_CheckSignals()
                if self.cancelled != NULL and fetch_add(self.cancelled, 0):
                    raise InterruptedError
        return 0

    cdef int pause(self) except -1 nogil:
        """Wait a moment for another thread. Spinning would starve it on a busy machine."""
        nap()
        return self.tick(NAP_WORK)


cdef Workspace new_workspace(int threads, bint simd):
    cdef Workspace ws = Workspace.__new__(Workspace)
    ws.threads, ws.next_poll = max(threads, 1), WORK_BETWEEN_POLLS
    ws.avx2 = simd and has_avx2()
    return ws


cdef struct Crew:
    Task task
    void* job
    void* errors
    bint avx2
    long count, claimed, finished, cancelled


cdef int work_through(Workspace ws, Crew* crew, bint hears_signals) except -1 nogil:
    cdef long index = fetch_add(&crew.claimed, 1)
    while index < crew.count and not fetch_add(&crew.cancelled, 0):
        crew.task(ws, crew.job, index)
        fetch_add(&crew.finished, 1)
        index = fetch_add(&crew.claimed, 1)
    # Only the calling thread is told of signals, so it must not wait at OpenMP's barrier.
    while (hears_signals and fetch_add(&crew.finished, 0) < crew.count
           and not fetch_add(&crew.cancelled, 0)):
        ws.pause()
    return 0


cdef void join_crew(Crew* crew, bint hears_signals) noexcept with gil:
    cdef Workspace ws
    try:
        ws = new_workspace(1, crew.avx2)
        ws.cancelled = &crew.cancelled
        with nogil:
            work_through(ws, crew, hears_signals)
    except BaseException as error:
        (<list>crew.errors).append(error)
        fetch_add(&crew.cancelled, 1)


cdef int run_crew(Workspace ws, Task task, void* job, Py_ssize_t first,
                  Py_ssize_t count) except -1 with gil:
    cdef list errors = []
    cdef Crew crew = Crew(task, job, <void*>errors, ws.avx2, count, first, first, 0)
    cdef int member, threads = min(ws.threads, count - first)
    for member in prange(threads, nogil=True, num_threads=threads, schedule="static", chunksize=1):
        join_crew(&crew, member == 0)
    if errors:
        raise errors[0]
    return 0


cdef int run_tasks(Workspace ws, Task task, void* job, Py_ssize_t count) except -1 nogil:
    """Start `task` for each index below `count`, in order. The first error stops them all.

    Other threads join in once the tasks' ticks show that the job is a long one.
    """
    cdef Py_ssize_t index
    cdef int64_t before = ws.work
    for index in range(count):
        if ws.threads > 1 and index + 1 < count and ws.work - before >= WORK_BEFORE_THREADS:
            return run_crew(ws, task, job, index, count)
        task(ws, job, index)
    return 0


def avx2_available():
    return has_avx2()
