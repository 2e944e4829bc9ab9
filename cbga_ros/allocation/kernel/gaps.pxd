cimport cython

from cbga_ros.allocation.kernel.graph cimport Candidate, Rival, Seat, TimedTask
from cbga_ros.allocation.sorties cimport Visit
from cbga_ros.allocation.kernel.timetable cimport Timetable

cdef double _NEVER

@cython.final
cdef class Gap:
    cdef Seat following
    cdef int kit
    cdef bint stops_first, stops_after
    cdef double since_s, until_s, first_s, last_s, tail_s, detour_m, delay_s, own_cost, per_s, cost

    cdef void take_from(self, Gap other) except *

@cython.final
cdef class Gaps:
    cdef public double per_s_used, per_s_through, skip_rate
    cdef int changed_since
    cdef list found
    cdef int count, _way
    cdef Timetable _plan
    cdef object _random
    cdef Gap _gap, _piece
    cdef Visit _visit
    cdef TimedTask _task
    cdef double _release_s, _floor_s, _bar

    @cython.locals(before=TimedTask, candidate=Candidate)
    cdef void find(self, TimedTask task, int way, double release_s) except *
    @cython.locals(cost=cython.double)
    cdef double shared_cost(self, double start_s, double tail_s) except? -1
    cdef void _walk(self, Candidate candidate) except *
    cdef void _try_with_stops(self, Seat seat, double free_s, double work_s) except *
    @cython.locals(first_s=cython.double, last_s=cython.double)
    cdef bint _try(
        self, Seat seat, double free_s, double work_s, bint stops_first, bint stops_after
    ) except -1
    @cython.locals(rival=Rival, first=Seat, hands_over=bint)
    cdef void _cut_at_rivals(self, Gap gap) except *
    @cython.locals(kept=Gap, other=Gap)
    cdef void _keep(self, Gap gap) except *
