from .population cimport Point, Rules, Scratch


cdef bint takes_atlas(const Rules* rules, Point* point, Scratch* scratch) noexcept nogil
cdef bint prefers_atlas(const Rules* rules, Point* point, Scratch* scratch) noexcept nogil
cdef void count_waste(Point* point) noexcept nogil
