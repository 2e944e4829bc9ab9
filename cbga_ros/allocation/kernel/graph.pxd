cimport cython
from libc cimport math

from cbga_ros.allocation.sorties cimport Sorties, Visit
from cbga_ros.allocation.partial_team cimport PartialTeam

cdef class AgentPath
cdef class TimedTask

@cython.final
cdef class Crew:
    cdef readonly PartialTeam nobody
    cdef readonly bint is_solo
    cdef public list candidates

@cython.final
cdef class Candidate:
    cdef AgentPath path
    cdef int kit

@cython.final
cdef class Rival:
    cdef TimedTask task
    cdef double if_it_leads_s, if_it_follows_s

@cython.final
cdef class Turn:
    cdef TimedTask first, second
    cdef double gap_s

@cython.final
cdef class TimedTask:
    cdef public double start_s, work_s, latest_s, tail_s, value
    cdef public int way, number, backward_way
    cdef public bint is_linked, is_pinned, is_booked, is_late
    cdef public double opens_s, closes_s, due_s, reward, discount_per_s, route_m
    cdef public list seats, turns, before, dependants, rivals
    cdef public Crew crew

    cdef double reward_at(self, double start_s) except? -1

@cython.final
cdef class Seat(Visit):
    cdef readonly TimedTask task
    cdef readonly AgentPath path
    cdef public Seat previous, following
    cdef public double leg_s, leg_m

@cython.final
cdef class AgentPath:
    cdef readonly int number
    cdef public bint has_battery, is_stale
    cdef public double idle_s, idle_m, idle_finish_s
    cdef readonly Seat departure, end
    cdef public int changed_in
    cdef Visit short
    cdef Sorties sorties
    cdef public double[:, ::1] between_s, between_m
    cdef public double[::1] out_s, out_m, home_s, home_m, work_s

    cdef double leg_s(self, int last, int way, bint stops_first) except? -1
    cdef double leg_m(self, int last, int way, bint stops_first) except? -1
    cdef double finish_s(self) except? -1
    cdef int follow_battery(self) except -1

@cython.final
cdef class TaskQueue:
    cdef int count
    cdef list _tasks
    cdef double[::1] _keys
    cdef signed char[::1] _is_queued

    cdef void push(self, TimedTask task, double key) except *
    cdef void push_first(self, TimedTask task) except *
    @cython.locals(task=TimedTask)
    cdef TimedTask pop(self)
