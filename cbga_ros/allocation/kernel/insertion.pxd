cimport cython

from cbga_ros.allocation.kernel.gaps cimport Gap, Gaps
from cbga_ros.allocation.kernel.graph cimport Seat, TimedTask
from cbga_ros.allocation.kernel.timetable cimport Timetable

cdef double _NEVER
cdef int _ENOUGH_CUTS

@cython.final
cdef class Insertion:
    cdef readonly Gaps gaps
    cdef readonly double gain, delay_s, overrun_s
    cdef Timetable _plan
    cdef TimedTask _task
    cdef list _team, _trial
    cdef int _size, _way
    cdef double _cost, _start_s, _tail_s, _cut_s

    @cython.locals(gap=Gap)
    cpdef bint find(self, TimedTask task) except -1
    @cython.locals(gap=Gap, seat=Seat)
    cpdef bint make(self) except -1
    @cython.locals(gap=Gap, soonest_s=cython.double)
    cdef void _try_way(self, int way, double release_s) except *
    @cython.locals(gap=Gap, other=Gap)
    cdef bint _is_a_new_cut(self, int place) except -1
    @cython.locals(gap=Gap, last_s=cython.double, tail_s=cython.double, later_s=cython.double)
    cdef double _try_cut(self, int way, double cut_s, double first_s) except -1
    @cython.locals(other=Gap)
    cdef bint _has_member(self, Gap gap, int size) except -1
    @cython.locals(gap=Gap)
    cdef void _weigh(self, int way, int size, double cut_s, double start_s, double tail_s) except *
