cimport cython
from libc cimport math

@cython.final
cdef class Braking:
    cdef double _rate_m_s2, _approach_per_s, _linear_m

    cpdef double speed_m_s(self, double distance_m) except? -1
    cpdef double distance_m(self, double speed_m_s) except? -1
