cimport cython
from libc cimport math

from cbga_ros.autopilot.px4.frames cimport LocalFrame
from cbga_ros.geometry.vectors cimport ground_distance_m, moved

@cython.final
cdef class Locator:
    cdef readonly LocalFrame frame
    cdef readonly object position, velocity_m_s, heading_rad, resets
    cdef object _origin, _pad, _last, _epoch, _fault, _stands_at
    cdef double _heard_s

    cpdef problem(self, double now_s)
    cpdef update(self, sample, armed, double now_s)
    cdef _fault_in(self, sample)

cdef _epoch_of(sample)
