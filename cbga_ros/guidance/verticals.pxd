cimport cython

from cbga_ros.guidance.neighbour cimport Neighbour
from cbga_ros.geometry.vectors cimport Vector, at_height, ground_distance_m

cdef double _DRIFT_M

@cython.locals(level=Neighbour, neighbour=Neighbour, point=Vector)
cpdef bint is_claimed(Vector top, Vector foot, list neighbours, long long precedence, uav) except -1
@cython.locals(neighbour=Neighbour)
cpdef bint is_occupied(Vector top, Vector foot, list neighbours, double least_m) except -1
cpdef bint passes_beside(Neighbour neighbour, Vector here) except -1
@cython.locals(neighbour=Neighbour)
cpdef draw_level(list neighbours, Vector here)
