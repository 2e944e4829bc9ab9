cimport cython
from libc cimport math

from cbga_ros.geometry.vectors cimport Vector, at_height, capped, dot, heading, moved, scaled

cdef int _SWEEPS

@cython.final
cdef class Limit:
    cdef Vector direction
    cdef double most_m_s, push_m_s

    cdef double excess_m_s(self, Vector velocity) except? -1

@cython.locals(limit=Limit, factor=cython.double)
cpdef Vector slowed(Vector velocity, list limits) except *
@cython.locals(limit=Limit, change=cython.double)
cpdef Vector deflected(Vector velocity, list limits) except *
@cython.locals(limit=Limit)
cdef list _broken(Vector velocity, list limits)
cpdef Vector braking_first(Vector braking, Vector wanted, double most_m_s) except *
