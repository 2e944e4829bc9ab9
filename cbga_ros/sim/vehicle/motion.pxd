cimport cython
from libc cimport math

from cbga_ros.geometry.vectors cimport Vector, ground_norm, norm

cdef double XY_P, XY_VEL_P, XY_VEL_I, XY_VEL_D, Z_P, Z_VEL_P, Z_VEL_I, YAW_P, MAX_TURN_RAD_S
cdef double GRAVITY_M_S2, TILT_LAG_S, YAW_DRIFT_RAD_S

@cython.final
cdef class Motion:
    cdef public Vector position, velocity_m_s
    cdef public (double, double) wind_m_s
    cdef public double heading_rad, max_speed_m_s, max_climb_m_s, max_descent_m_s
    cdef Vector _integral_m_s2
    cdef (double, double) _thrust_m_s2
    cdef double _drag_per_s, _climb_thrust_m_s2

    cpdef double airspeed_m_s(self) except? -1
    cdef void rest(self, double ground_m) except *
    @cython.locals(east=cython.double, north=cython.double, up=cython.double)
    cdef Vector velocity_towards(self, Vector target, Vector feed_m_s, double max_climb_m_s) except *
    @cython.locals(rate_rad_s=cython.double)
    cdef void turn(self, double heading_rad, double feed_rad_s, double dt_s) except *
    @cython.locals(thrust_z=cython.double)
    cdef void advance(self, Vector wanted_m_s, Vector feed_m_s2, double dt_s) except *
