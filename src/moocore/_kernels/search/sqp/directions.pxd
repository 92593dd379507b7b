from .population cimport Point, Rules, Scratch


cdef void choose_direction(const Rules* rules, Point* point, Scratch* scratch) noexcept nogil
cdef void place_trial(const Rules* rules, Point* point) noexcept nogil
