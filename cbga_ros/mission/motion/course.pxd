cimport cython

from cbga_ros.geometry.vectors cimport Vector, distance, distance_to_segment_m, dot, minus
from cbga_ros.mission.motion.braking cimport Braking

@cython.final
cdef class Course:
    cdef readonly list points
    cdef readonly Vector end
    cdef readonly double length_m
    cdef object _profile, _stretch
    cdef Braking _braking
    cdef int _run
    cdef Vector _origin, _corner
    cdef double _speed_m_s, _beyond_m

    cpdef follow(self, Vector here)
    @cython.locals(off_m=double, back_m=double, run=int)
    cpdef double distance_m(self, Vector here) except? -1
    cpdef double left_m(self, Vector here) except? -1
    cdef void _take_up(self, int run) except *
    cdef bint _is_at_the_turn(self, Vector here) except -1
