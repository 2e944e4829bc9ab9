cimport cython
from libc cimport math

from cbga_ros.autopilot.px4.frames cimport LocalFrame
from cbga_ros.geometry.vectors cimport Vector, ground_distance_m, ground_norm, minus, moved, norm
from cbga_ros.sim.vehicle.commander cimport Commander
from cbga_ros.sim.vehicle.estimator cimport Estimator
from cbga_ros.sim.vehicle.motion cimport Motion

cdef class Vehicle:
    cdef dict __dict__  # so that a test can wrap a method
    cdef readonly Estimator estimator
    cdef readonly Motion motion
    cdef readonly Commander commander
    cdef public object camera, gripper, terrain, airframe
    cdef public bint is_wrecked, silent
    cdef public double hardest_touchdown_m_s, battery_fraction, battery_s, turnaround_s
    cdef object _modes, _offboard, _power_on_s, _announced
    cdef list _platforms, _acks
    cdef Vector _pad
    cdef bint _landed
    cdef double _stood_s, _offboard_s, _lifted_s, _uptime_s, _status_s

    cdef void _acknowledge(self, command, list answers, double uptime_s) except *
    cdef double _uptime_at(self, double now_s) except? -1
    @cython.locals(climb_m_s=cython.double)
    cdef void _advance(self, double dt_s, Vector error_m_s) except *
    cdef _demand(self)
    @cython.locals(platform=Vector)
    cdef double _ground_m(self, demand, Vector was_at) except? -1
    cdef list _telemetry(self, Vector error_m_s)

cdef _demand_in(setpoint, LocalFrame frame)
cdef long long _micros(double seconds) except? -1
