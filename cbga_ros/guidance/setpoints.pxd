cimport cython
from libc cimport math

from cbga_ros.guidance.limits cimport Limit, braking_first, deflected, slowed
from cbga_ros.guidance.neighbour cimport Neighbour
from cbga_ros.guidance.passing cimport round_a_group, step_aside
from cbga_ros.guidance.walls cimport Walls
from cbga_ros.geometry.vectors cimport (
    Vector, at_height, capped, distance, dot, ground_distance_m, ground_norm, heading, minus,
    moved, nearest_on_segment, norm, scaled
)
from cbga_ros.mission.motion.braking cimport Braking

cdef double _LEASH_M, _VERTICAL_LEASH_M, _STUCK_S, _STUCK_ON_A_LINE_S, _RETREAT_PER_S, _LOOK_AHEAD_S
cdef double _SAME_BEARING, _DRIFT_S, _DRIFT_GAIN, _MOST_DRIFT_M_S, _TO_THE_LINE_PER_S
cdef double _RETREAT_M_S, _FLIGHT_M_S, _SPEED_UP_M_S, _LEVEL_CHANGE_M_S, _OUTRUN_M_S
cdef double _USUAL_LEAD_M, _HELD_BACK_M_S, _ALONG

@cython.final
cdef class Leg:
    cdef public Vector target
    cdef public double speed_m_s, floor_m, ceiling_m, carry_on_m
    cdef public bint is_work
    cdef public object line_from, velocity_m_s, least_m

@cython.final
cdef class SetpointGenerator:
    cdef readonly Braking safe_stop
    cdef readonly double pace
    cdef readonly Vector lead
    cdef object _airspace, _rng, _resets
    cdef Braking _stop
    cdef Walls _walls
    cdef list _vertical, _traffic
    cdef bint _has_begun
    cdef Vector _position, _velocity, _was_at, _drift_m_s, _progress_at, _escape_m_s
    cdef double _cruise_m_s, _acceleration_m_s2, _climb_m_s, _descent_m_s
    cdef double _stepped_at_s, _progress_at_s, _escape_until_s, _achieved_m_s

    @cython.locals(here=Vector, velocity_m_s=Vector, dt_s=cython.double, up_m=cython.double)
    @cython.locals(held_m_s=cython.double, most_m_s=cython.double)
    cpdef step(self, Leg leg, state, list neighbours, double now_s)
    cdef Vector _choose(
        self, Leg leg, Vector here, list neighbours, list limits, double now_s
    ) except *
    cdef Vector _wish(self, Leg leg, Vector here, list neighbours, list traffic) except *
    cdef list _ground_limits(self, Leg leg, Vector here, Vector chosen_m_s)
    cdef Vector _over_ground_m_s(self) except *
    @cython.locals(distance_m=cython.double, speed_m_s=cython.double)
    cdef Vector _towards(self, Vector here, Vector target, Leg leg) except *
    @cython.locals(floor_m=cython.double, reach_m=cython.double, margin_m=cython.double)
    cdef list _fence_limits(self, Leg leg, Vector here, Vector lead, Vector wish)
    @cython.locals(way=Vector)
    cdef bint _is_escaping(self, Leg leg, Vector here, bint in_traffic, double now_s) except -1
    cdef void _measure_drift(self, Vector here, double elapsed_s) except *
    @cython.locals(cruise_m_s=cython.double, asked_m_s=cython.double, lag_s=cython.double)
    cdef void _measure_pace(self, Leg leg, Vector ahead, double dt_s) except *

cdef bint _crosses(Vector wish, Vector velocity_m_s) except -1
@cython.locals(limit=Limit)
cdef void _brake_along(Vector line, list limits) except *
cdef Vector _steering_first(Vector velocity_m_s, Vector wanted_m_s) except *
@cython.locals(speed_m_s=cython.double)
cdef Limit _limit_towards(Neighbour neighbour, Vector here, Vector lead, Braking stop)
cdef list _limits_to_keep_sides(
    Neighbour neighbour, Vector here, Vector velocity_m_s, Vector lead, Braking stop
)
cdef double _closing_speed_m_s(
    Neighbour neighbour, double gap_m, double lead_m, Braking stop
) except? -1
@cython.locals(limit=Limit, speed_m_s=cython.double)
cdef Vector _kept_to_its_line(Vector wish_m_s, Leg leg, list fence) except *
