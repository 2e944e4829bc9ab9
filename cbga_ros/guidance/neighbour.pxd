cimport cython

from cbga_ros.geometry.vectors cimport (
    Vector, at_height, distance, nearest_on_segment, padded_distance_m
)

@cython.final
cdef class Claim:
    cdef long long precedence
    cdef Vector start, end

@cython.final
cdef class Neighbour:
    cdef readonly object uav
    cdef public Vector position, velocity_m_s
    cdef public double bottom_m, room_m, doubt_m, stray_m, tall_m, stays_s
    cdef public bint gives_way, parked, is_over_a_pad, is_mate, is_work_space
    cdef public Claim claim
    cdef public object last_offset, sweep

    cpdef Vector nearest_to(self, Vector point) except *
    cpdef bint claims(self, Vector point, long long precedence, uav) except -1
