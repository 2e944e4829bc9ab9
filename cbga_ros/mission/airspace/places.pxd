cimport cython

from cbga_ros.geometry.vectors cimport Vector, at_height, ground_distance_m, heading, moved

cdef double _CLEAR_M

@cython.final
cdef class Places:
    cdef readonly object rules, airspace, transit_ground
    cdef readonly bint has_tops, is_uneven
    cdef readonly double room_m, spacing_m, floor_m, ceiling_m, transit_agl_m

    cpdef double clear_height_m(self, double ground_m) except? -1
    @cython.locals(wanted_m=cython.double)
    cpdef double transit_height_m(self, Vector point, double pad_m) except? -1
    @cython.locals(wanted_m=cython.double)
    cpdef double level_transit_m(self, double pad_m) except? -1
    cpdef Vector in_transit(self, Vector point, double pad_m) except *
    cpdef double _within_heights(self, double up_m) except? -1
