from ..qp.program cimport QPStatus
from .population cimport Point, Rules, Scratch


cdef void measure_stationarity(const Rules* rules, Point* point, Scratch* scratch) noexcept nogil
cdef QPStatus solve_step(
    const Rules* rules, const Point* point, Scratch* scratch, const double* shift
) noexcept nogil
cdef double margin_cost(const Rules* rules, const Point* point) noexcept nogil
cdef QPStatus solve_restoration(
    const Rules* rules, const Point* point, Scratch* scratch
) noexcept nogil
