from .population cimport Point, Rules, Scratch


cdef void learn(const Rules* rules, Point* point, Scratch* scratch) noexcept nogil
cdef void load_metric(const Rules* rules, const Point* point, Scratch* scratch) noexcept nogil
cdef void load_pairs(const Rules* rules, const Point* point, Scratch* scratch) noexcept nogil
