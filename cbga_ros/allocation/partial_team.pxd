cimport cython

@cython.final
cdef class PartialTeam:
    cdef readonly bint is_whole
    cdef object _grow
    cdef list _grown

    cpdef PartialTeam joined_by(self, int kit)
