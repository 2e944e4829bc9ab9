cimport cython
from libc cimport math

from cbga_ros.geometry.vectors cimport Vector, norm

@cython.final
cdef class Peer:
    cdef public object status
    cdef public double heard_at_s
    cdef public bint presumed_lost

@cython.final
cdef class HeardBeacon:
    cdef readonly object beacon
    cdef readonly double sent_at_s, own_speed_m_s
    cdef readonly Vector own_position

@cython.final
cdef class Peers:
    cdef public object counter
    cdef readonly dict by_id, beacons
    cdef object _me
    cdef list _found

    @cython.locals(known=Peer, heard_at_s=cython.double)
    cpdef hear(self, status, double now_s)
    @cython.locals(known=HeardBeacon)
    cpdef hear_beacon(self, HeardBeacon heard)

@cython.locals(finite=cython.double)
cdef void _validate(status) except *
