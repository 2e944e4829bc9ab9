cimport cython

from cbga_ros.guidance.neighbour cimport Claim, Neighbour
from cbga_ros.geometry.vectors cimport (
    Vector, at_height, distance, ground_distance_m, minus, moved, norm
)
from cbga_ros.swarm.peers cimport HeardBeacon, Peer, Peers

cdef double _COAST_S, _SWERVE_M_S2, _CLAIM_M

@cython.final
cdef class Traffic:
    cdef object _me, _places, _plan, _failsafe
    cdef Peers _peers
    cdef double _pad_m, _range_m, _room_m
    cdef dict _down_at_s

    @cython.locals(speed_m_s=cython.double, slack_m=cython.double, heard=HeardBeacon)
    cpdef list near(self, Vector point, double reach_m, double now_s, mates=*)
    @cython.locals(member=Neighbour, middle=Vector)
    cdef Neighbour _as_one(self, list members)
    @cython.locals(silent_s=cython.double, peer=Peer)
    cdef list _ways_home(self, Vector point, double reach_m, double now_s)
    @cython.locals(position=Vector, neighbour=Neighbour)
    cdef Neighbour _neighbour(self, beacon, double age_s, Vector heard_from, Vector seen_from)
    @cython.locals(position=Vector, bottom_m=cython.double, is_released=cython.bint)
    cdef Neighbour _flying(self, beacon, double age_s)
    cdef Neighbour _parked(self, uav, Vector place)
    cdef Claim _claim(self, beacon, Vector position, double bottom_m)
    cdef bint _has_lost_its_position(self, last_seen, double age_s) except -1
    cdef Neighbour _come_down_blind(self, last_seen)
    cdef bint _may_still_be_there(self, beacon, double age_s) except -1
    @cython.locals(heard=HeardBeacon)
    cdef bint _fell_silent_in_range(self, uav) except -1
    cdef bint _has_moved_on(self, last_seen) except -1
