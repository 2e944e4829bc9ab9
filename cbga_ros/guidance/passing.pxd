cimport cython
from libc cimport math

from cbga_ros.guidance.limits cimport Limit
from cbga_ros.guidance.neighbour cimport Neighbour
from cbga_ros.geometry.vectors cimport (
    Vector, at_height, distance, distance_to_segment_m, dot, ground_distance_m, ground_norm,
    heading, minus, moved, norm
)

cdef double _HOVERING_M_S, _BERTH_M, _GRAZE_M

@cython.locals(member=Neighbour, way=Vector)
cpdef round_a_group(Vector wish, Vector here, Vector target, list neighbours, airspace)
@cython.locals(closing_m_s=cython.double)
cpdef Vector step_aside(
    Vector wish, Limit limit, Neighbour neighbour, Vector here, Vector target
) except *
cpdef bint hovers(Neighbour neighbour) except -1
@cython.locals(neighbour=Neighbour, member=Neighbour, other=Neighbour)
@cython.locals(ends_m=cython.double, clear_m=cython.double)
cdef list _group_in_the_way(Vector here, Vector target, list neighbours)
cdef double _bearing_rad(Vector start, Vector end) except? -1
