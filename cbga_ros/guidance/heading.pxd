cimport cython
from libc cimport math

from cbga_ros.geometry.vectors cimport ground_norm

cdef double _TURN_RAD_S, _GAIN_PER_S, _FLYING_M_S

@cython.final
cdef class HeadingControl:
    cdef bint _has_begun
    cdef double _heading_rad, _course_rad, _stepped_at_s

    @cython.locals(dt_s=cython.double, step_rad=cython.double)
    cpdef apply(self, setpoint, wanted_rad, state, double now_s)
