cimport cython
from libc cimport math

from cbga_ros.geometry.vectors cimport Vector, minus, moved

@cython.final
cdef class LocalFrame:
    cdef readonly Vector origin
    cdef double _turn_cos, _turn_sin

    cpdef LocalFrame shifted(self, Vector by_m)
    cpdef Vector vector_to_fleet(self, Vector vector) except *
    cpdef Vector vector_to_ned(self, Vector vector) except *
    cpdef Vector point_to_fleet(self, Vector point) except *
    cpdef Vector point_to_ned(self, Vector point) except *
