cimport cython

from cbga_ros.allocation.kernel.graph cimport AgentPath, Rival, Seat, TimedTask, Turn
from cbga_ros.allocation.kernel.times cimport Times

cdef double _MOST_COUNTED

@cython.final
cdef class Change:
    cdef TimedTask task
    cdef Seat seat
    cdef bint is_of_a_stop, was_booked
    cdef list seats, turns
    cdef int way
    cdef double work_s

@cython.final
cdef class Timetable:
    cdef readonly object fleet
    cdef readonly double per_m, per_s, metres, makespan_s
    cdef readonly list tasks, paths, free_paths
    cdef Times times
    cdef list _with_batteries, _changes

    @cython.locals(task=TimedTask, seat=Seat)
    cpdef list rows(self)
    cpdef double score(self) except? -1
    @cython.locals(path=AgentPath)
    cpdef bint is_feasible(self) except -1
    @cython.locals(seat=Seat, rival=Rival, turn=Turn, hands_over=bint)
    cdef void book(self, TimedTask task, int way, list seats, double cut_s) except *
    cpdef void remove(self, TimedTask task, bint keep_stops, list removed) except *
    @cython.locals(change=Change)
    cdef void set_stop(self, Seat seat, bint stops_first) except *
    @cython.locals(path=AgentPath)
    cpdef void settle(self) except *
    @cython.locals(path=AgentPath)
    cpdef void add_stops(self) except *
    cpdef int mark(self) except -1
    @cython.locals(change=Change)
    cpdef void undo(self, int mark) except *
    cpdef void keep(self) except *
    @cython.locals(task=TimedTask, before=TimedTask)
    cdef void _pin_prerequisites(self) except *
    @cython.locals(seat=Seat)
    cdef void _remove(self, TimedTask task, bint keep_stops, list removed) except *
    @cython.locals(seat=Seat, turn=Turn)
    cdef void _link(self, TimedTask task) except *
    @cython.locals(seat=Seat, turn=Turn)
    cdef void _unlink(self, TimedTask task) except *
    cdef void _count(self, TimedTask task, int sign) except *
    cdef void _turn_stop(self, Seat seat) except *
    cdef void _measure(self, Seat seat) except *
    cdef void _set_leg(self, Seat seat, double leg_s, double leg_m) except *
    cdef bint _could_stop(self, Seat seat) except -1
    @cython.locals(task=TimedTask, seat=Seat, member=int)
    cdef void _append(self, int way, tuple members) except *
    @cython.locals(seat=Seat)
    cdef void _stop_for(self, TimedTask task) except *
    @cython.locals(seat=Seat)
    cdef bint _do_batteries_last(self, TimedTask task) except -1
    cdef bint _does_battery_last(self, Seat seat) except -1

@cython.locals(seat=Seat, theirs=Seat, shared=int)
cdef bint _is_one_team(TimedTask task, TimedTask other) except -1
