from .points cimport Points
from .workspace cimport Workspace

cdef enum:
    MOST_BOX_OBJECTIVES = 12

cdef int volume_by_boxes(Workspace ws, const Points* P, const double* ref, double patience,
                         double* total) except -1 nogil
