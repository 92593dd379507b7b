from .points cimport Points
from .workspace cimport Workspace


cdef int keep_front(Workspace ws, Points* P, bint keep_weakly) except -1 nogil
