cimport cython

from cbga_ros.allocation.kernel.graph cimport AgentPath, Seat, TaskQueue, TimedTask, Turn

cdef double _NEVER

@cython.final
cdef class Times:
    cdef double rewards
    cdef int late
    cdef long long work, _most_steps
    cdef bint _needs_tails
    cdef TaskQueue _forwards, _backwards

    @cython.locals(before=TimedTask, release_s=cython.double)
    cdef double release_s(self, TimedTask task) except? -1
    @cython.locals(turn=Turn, seat=Seat, start_s=cython.double)
    cdef double earliest_s(self, TimedTask task) except? -1
    cdef void note_leg(self, Seat seat) except *
    cdef void note_task(self, TimedTask task) except *
    cdef void settle(self) except *
    cdef void settle_starts(self) except *
    cdef double _arrival_s(self, Seat seat) except? -1
    cdef void _set_start(self, TimedTask task, double start_s) except *
    cdef void _set_late(self, TimedTask task, bint is_late) except *
    @cython.locals(seat=Seat)
    cdef void _time_forwards(self, TimedTask task) except *
    cdef void _delay(self, Seat seat) except *
    cdef void _time_the_end(self, AgentPath path) except *
    @cython.locals(after=TimedTask, turn=Turn)
    cdef void _delay_waiting(self, TimedTask task) except *
    @cython.locals(
        after=TimedTask, turn=Turn, seat=Seat, latest_s=cython.double, tail_s=cython.double
    )
    cdef void _time_backwards(self, TimedTask task) except *
    cdef void _hurry(self, TimedTask task) except *
    @cython.locals(before=TimedTask, turn=Turn)
    cdef void _hurry_awaited(self, TimedTask task) except *
