cimport cython

from cbga_ros.guidance.limits cimport Limit
from cbga_ros.geometry.vectors cimport Vector, dot, heading, minus, scaled
from cbga_ros.mission.motion.braking cimport Braking

cdef double _WALL_SHARE, _TOLERANCE_M_S

@cython.final
cdef class Walls:
    cdef object _airspace
    cdef Braking _braking
    cdef dict _normals

    cdef double reach_m(self, double speed_m_s) except? -1
    @cython.locals(east=cython.double, north=cython.double, left=Vector, normal=Vector)
    cdef list limits(
        self, Vector here, Vector lead, Vector velocity_m_s, Vector wish_m_s, double reach_m,
        double margin_m
    )
    @cython.locals(clear_m=cython.double, east_m=cython.double, north_m=cython.double)
    cdef Limit _limit(self, edge, Vector normal, Vector here, Vector lead, double margin_m)

@cython.locals(one_m_s=cython.double, other_m_s=cython.double)
cdef bint _is_better(Limit one, Limit other, Vector velocity_m_s, Vector wish_m_s) except -1
