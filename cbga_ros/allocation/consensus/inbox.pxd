cimport cython
from libc cimport math

from cbga_ros.geometry.vectors cimport Vector, distance

@cython.final
cdef class Inbox:
    cdef readonly object ignored, conflict
    cdef object _me, _boot, _fingerprint
    cdef double _range_m
    cdef set _reported
    cdef list _warnings
    cdef dict _boots

    cpdef bint admits(self, envelope, Vector own_position) except -1
    cdef void _look_for_twin(self, envelope) except *
