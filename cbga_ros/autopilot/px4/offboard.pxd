cimport cython

from cbga_ros.autopilot.px4.locator cimport Locator

@cython.final
cdef class Px4Autopilot:
    cdef readonly object payload
    cdef Locator _locator
    cdef object _status, _battery, _blocked, _control, _released_because, _began_s, _asked
    cdef object _refusal, _hold
    cdef bint _arms_alone, _began_armed
    cdef double _first_status_s, _status_s, _battery_s, _streaming_since_s, _yaw_rad

    cdef void _follow_action(self, action, double now_s) except *
    cdef void _watch_telemetry(self, double now_s) except *
    cdef void _watch_deadline(self, double elapsed_s, double now_s) except *
    cdef _telemetry_problem(self, double now_s)
    cdef _why_not_ready(self, double now_s)
    cdef tuple _charge(self, double now_s)
    cdef bint _may_stream(self, status, action, double now_s) except -1
    cdef _trajectory(self, setpoint)
