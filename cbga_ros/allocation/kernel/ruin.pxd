cimport cython

from cbga_ros.allocation.kernel.dice cimport Dice
from cbga_ros.allocation.kernel.graph cimport Seat, TimedTask
from cbga_ros.allocation.kernel.timetable cimport Timetable

cdef int _MOST_REMOVED, _MOST_NEWCOMERS

@cython.final
cdef class Ruin:
    cdef list removed, newcomers, _tasks, _near
    cdef Timetable _plan
    cdef Dice _dice
    cdef object _numbers
    cdef bint _keeps_stops

    @cython.locals(task=TimedTask, count=cython.int)
    cdef void strike(self) except *
    @cython.locals(task=TimedTask)
    cdef int _critical_from(self, int first) except -1
    cdef list _around(self, int centre)
    cdef void _take(self, list tasks, int count) except *
    @cython.locals(task=TimedTask, chosen=TimedTask, choices=cython.int)
    cdef void _take_of_one_time(self, list booked, int count) except *
    @cython.locals(task=TimedTask)
    cdef void _take_stretches(self, list booked, int count) except *
    cdef void _take_stretch(self, Seat seat, int length) except *
