cimport cython
from libc cimport math

from cbga_ros.autopilot.px4.frames cimport LocalFrame
from cbga_ros.geometry.vectors cimport Vector, moved, scaled

@cython.final
cdef class Estimator:
    cdef public bint valid
    cdef public double max_velocity_error_m_s
    cdef readonly Vector error_m
    cdef readonly LocalFrame frame
    cdef object _drift, _fleet_origin, _gnss_error_m, _reference, _xy_resets, _z_resets
    cdef Vector _wander_rad_s
    cdef double _zero_amsl_m, _swell_rad_s

    cdef void advance(self, double dt_s) except *
    cdef Vector velocity_error_m_s(self, double uptime_s) except *
    cdef report(self, timestamp, Vector position, Vector velocity_m_s, double heading_rad)
