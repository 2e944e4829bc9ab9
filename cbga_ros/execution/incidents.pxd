cimport cython

from cbga_ros.geometry.vectors cimport Vector, distance, moved
from cbga_ros.swarm.peers cimport HeardBeacon, Peers

cdef double _FRESH_S

@cython.final
cdef class IncidentWatch:
    cdef object _me, _places, _clock, _facts, _events
    cdef Peers _peers
    cdef dict _seen_at_s
    cdef double _look_at_s
    cdef bint _is_released

    @cython.locals(heard=HeardBeacon)
    cdef void _look(self, Vector here, double now_s) except *
