cimport cython

cdef class Sizer

@cython.final
cdef class FieldSizer:
    cdef object _name
    cdef int _width
    cdef Sizer _nested
    cdef bint _is_tuple, _is_sequence

    cdef long end_of(self, message, long offset) except -1

@cython.final
cdef class Sizer:
    cdef readonly list fields

    @cython.locals(field=FieldSizer)
    cpdef long end_of(self, message, long offset) except -1

cdef long _after(long offset, int width, long count) except -1
