cdef struct Line:
    # `size` samples. Sample `home` is the origin. Changes of merit within `ripple` do not count.
    const double* t
    const double* merit
    Py_ssize_t size, home
    double ripple


cdef struct Bracket:
    # The floor lies in [a, b]. x is the lowest point so far, w the next and v the third.
    double a, b, x, w, v, fx, fw, fv
    bint closed


cdef Py_ssize_t plan_samples(
    double low, double high, const double* random, Py_ssize_t size, double* t
) noexcept nogil
cdef Py_ssize_t list_bottoms(Line line, Py_ssize_t* bottoms) noexcept nogil
cdef Py_ssize_t choose_valleys(
    Line line, const Py_ssize_t* bottoms, Py_ssize_t found, Py_ssize_t most, bint own,
    double* promise, Py_ssize_t* chosen,
) noexcept nogil
cdef Bracket bracket_around(Line line, Py_ssize_t k) noexcept nogil
cdef double next_probe(Bracket* s, bint fresh) noexcept nogil
cdef bint take_in(Bracket* s, double t, double merit) noexcept nogil
