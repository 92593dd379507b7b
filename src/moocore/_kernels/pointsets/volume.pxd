from .points cimport Points
from .workspace cimport Workspace


cdef double exclusive_volume(Workspace ws, const double* p, const Points* others, Py_ssize_t m,
                             const double* ref) except? -1 nogil
