cimport cython

from cbga_ros.guidance.neighbour cimport Neighbour
from cbga_ros.guidance.passing cimport hovers
from cbga_ros.guidance.setpoints cimport Leg
from cbga_ros.mission.airspace.places cimport Places
from cbga_ros.geometry.vectors cimport Vector, at_height, distance, ground_distance_m
from cbga_ros.mission.motion.course cimport Course

@cython.final
cdef class Navigator:
    cdef readonly bint stalled
    cdef object _own, _climb_at, _aside, _best, _overpass
    cdef Places _places
    cdef Course _course
    cdef bint _climbs_round, _has_strayed
    cdef double _overpass_ended_s, _blocked_at_s

    cpdef double transit_m(self, Vector point) except? -1
    cdef give_way(self, wanted, Vector here, is_claimed)
    @cython.locals(destination=Vector, target=Vector, floor_m=cython.double, is_overhead=cython.bint)
    @cython.locals(places=Places)
    cdef Leg towards(self, Vector goal, Vector here, list neighbours, double now_s)
    cdef Leg along(self, stretch)
    cpdef void forget_progress(self) except *
    cdef void note_blocked(self, bint blocked, double now_s) except *
    @cython.locals(n=Neighbour)
    cdef double _overhead_m(self, Vector goal, list neighbours) except? -1
    cdef Course _course_between(self, Vector start, Vector destination, bint is_overhead)
    cdef _overpass_m(self, Vector goal, Vector here, list neighbours, double now_s)
    @cython.locals(best=object)
    cdef void _note_progress(self, Vector goal, double left_m, double now_s) except *
