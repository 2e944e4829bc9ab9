cimport cython

cdef double _NEVER

cdef class Visit:
    cdef public int way
    cdef public double start_s, work_s, land_by_s, landing_s, rest_s
    cdef public bint stops_first

@cython.final
cdef class Sorties:
    cdef readonly bint swaps, starts_full
    cdef readonly double charge_s, land_by_s
    cdef readonly double[::1] first_s, from_pad_s, from_pad_m, stop_s, stop_m, back_s
    cdef double _take_off_s
    cdef double[:, ::1] _between_s

    cpdef double by_the_pad_s(self, int last, int way) except? -1
    cpdef double by_the_pad_m(self, int last, int way) except? -1
    cpdef bint may_stop_after(self, int last) except -1
    cpdef double land_by_during_s(self, Visit visit, double land_by_s) except? -1
    cpdef double down_s(self, Visit visit) except? -1
    @cython.locals(next_s=cython.double, needed_s=cython.double)
    cdef double last_start_s(
        self, Visit visit, double land_by_s, Visit following, double onward_s, bint stops_after
    ) except? -1
    @cython.locals(visit=Visit, following=Visit, short=Visit)
    cpdef Visit follow(self, list visits)
    cdef double _spent_at_s(self, double airborne_s) except? -1
