cimport cython

@cython.final
cdef class Commander:
    cdef readonly object system_id, mode
    cdef readonly bint armed
    cdef readonly double armed_s, mode_s
    cdef public bint healthy, is_overturned, needs_ground_station
    cdef object _offboard_loss, _intention, _last_armable, _landed_s
    cdef double _heartbeat_s
    cdef bint _has_flown

    cpdef hear_heartbeat(self, heartbeat, double stamp_s)
    cpdef update(self, bint landed, double uptime_s)
    cdef bint _can_follow(self, double uptime_s) except -1
    cdef bint _may_arm(self, double uptime_s) except -1
