cimport cython

from cbga_ros.guidance.heading cimport HeadingControl
from cbga_ros.guidance.navigator cimport Navigator
from cbga_ros.guidance.neighbour cimport Neighbour
from cbga_ros.guidance.setpoints cimport Leg, SetpointGenerator
from cbga_ros.guidance.verticals cimport draw_level, is_claimed, is_occupied, passes_beside
from cbga_ros.geometry.vectors cimport (
    Vector, at_height, distance, ground_distance_m, ground_norm, moved, norm
)

@cython.final
cdef class Pilot:
    cdef readonly SetpointGenerator setpoints
    cdef readonly Navigator navigator
    cdef readonly bint took_off, touched_down
    cdef readonly object manoeuvre, target, last_position, in_the_way
    cdef readonly long long precedence
    cdef object _own, _places, _traffic, _site, _stage, _pad, _standstill, _obstacle
    cdef HeadingControl _heading
    cdef list _neighbours
    cdef object _instead
    cdef double _stage_at_s, _low_at_s, _asked_at_s, _obstacle_at_s

    @cython.locals(n=Neighbour, reach_m=cython.double)
    cpdef tuple step(self, goal, state, double now_s)
    @cython.locals(stop=object)
    cdef Leg _leg(self, goal, state, here, double now_s)
    cdef Leg _climb_out(self, goal)
    @cython.locals(neighbour=Neighbour, gap_m=cython.double)
    cdef void _note_obstacle(self, goal, state, Vector here, double now_s) except *
    @cython.locals(neighbour=Neighbour, blocked=cython.bint)
    cdef Leg _cruise_to(self, wanted, Vector here, double now_s)
    @cython.locals(spot=Vector, over_spot=Vector, target=Vector)
    @cython.locals(height_m=cython.double, soon_m=cython.double, low_s=cython.double)
    cdef Leg _landing_leg(self, goal, state, here, double now_s)
    @cython.locals(neighbour=Neighbour)
    cdef bint _is_kept_from(self, Vector pad, Vector here, double now_s) except -1
    @cython.locals(neighbour=Neighbour)
    cpdef bint _is_claimed(self, Vector point) except -1
    cpdef bint _column_is_claimed(self, Vector top, Vector foot) except -1
    @cython.locals(n=Neighbour)
    cdef bint _must_make_way(self, Vector here, Vector spot) except -1
    @cython.locals(least_m=cython.double)
    cdef bint _column_is_used(self, Vector top, Vector foot) except -1
    cdef void _enter(self, stage, double now_s) except *
