from .points cimport Points
from .workspace cimport Workspace


cdef int volume_by_layers(Workspace ws, const Points* P, const double* ref, double patience,
                          double* volume) except -1 nogil
