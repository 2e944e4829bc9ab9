cimport cython

@cython.final
cdef class Dice:
    cdef object _random

    cdef double share(self) except? -1
    cdef int below(self, int count) except -1
