cimport cython

cdef double _TOLERANCE_S, _MAX_DELAY_S

@cython.final
cdef class MissionClock:
    cdef readonly bint running
    cdef double _zero_at_s

    cpdef advance_to(self, double mission_time_s, double now_s)
    cpdef double delay_s(self, double stamp_s, double now_s) except? -1
    cpdef double at(self, double local_s) except? -1
