cimport cython
from libc cimport math

from cbga_ros.allocation.kernel.dice cimport Dice
from cbga_ros.allocation.kernel.graph cimport AgentPath, Seat, TaskQueue, TimedTask
from cbga_ros.allocation.kernel.insertion cimport Insertion
from cbga_ros.allocation.kernel.ruin cimport Ruin
from cbga_ros.allocation.kernel.timetable cimport Timetable

cdef double _STEPS_PER_TASK, _BALANCE

@cython.final
cdef class Search:
    cdef readonly list best
    cdef readonly double best_score, done
    cdef Timetable _plan
    cdef Dice _dice
    cdef Insertion _insertion
    cdef Ruin _ruin
    cdef TaskQueue _queue
    cdef list _tasks, _losers
    cdef int[::1] _tried_in, _removed_in
    cdef int _step, _runs
    cdef bint _is_hopeful, _is_local
    cdef double _work, _steps, _began_at, _heat, _cooling, _energy
    cdef double _per_s_flown, _per_s_earned, _per_s_asked

    cpdef bint advance(self, double work) except -1
    @cython.locals(task=TimedTask, seat=Seat)
    cdef void _begin_step(self) except *
    cdef double _key(self, TimedTask task, double order, bint is_new) except? -1
    cdef void _draw_weights(self, double skip_rate) except *
    @cython.locals(before=TimedTask)
    cdef void _try(self, TimedTask task) except *
    cdef bint _is_to_be_tried(self, TimedTask task) except -1
    cdef void _end_step(self) except *
    @cython.locals(task=TimedTask, after=TimedTask)
    cdef void _drop_unneeded(self) except *
    @cython.locals(leisure=cython.double)
    cdef bint _is_worth_keeping(self) except -1
    @cython.locals(path=AgentPath)
    cdef double _energy_now(self) except? -1
    @cython.locals(task=TimedTask, seat=Seat)
    cdef void _take_stock(self) except *
