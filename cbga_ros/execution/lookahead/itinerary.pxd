cimport cython

@cython.final
cdef class Stay:
    cdef readonly object position
    cdef readonly double set_out_s, due_s, leave_s, arrival_s

@cython.final
cdef class Itinerary:
    cdef readonly object uav, place
    cdef readonly double time_s
    cdef readonly list bookings, stays
    cdef readonly bint stops_first, is_short
    cdef public bint is_fresh
    cdef object _budget, _timing, _sorties, _end
    cdef double _deadline_s, _land_by_s, _set_out_s, _arrival_s, _then_land_by_s

    cdef _departure(self)
    cdef bint _may_stop(self) except -1
    cdef void _set_out(self, task, bint stops_first) except *
    cdef bint _must_stop_after_all(self, exit_, double start_s, double end_s) except -1
    cdef void _work(self, task, exit_, double ready_s, double end_s) except *

@cython.locals(member=Itinerary, work_s=cython.double, start_s=cython.double, has_changed=cython.bint)
cpdef tuple add_booking(list team, booking, task, double ready_s, double soonest_s)
