cimport cython

@cython.final
cdef class Standing:
    cdef readonly tuple team
    cdef readonly bint is_whole
    cdef readonly double price, start_s, others_ready_s

@cython.final
cdef class BidMatrix:
    cdef readonly list rules, standings, bids
    cdef readonly set linked
    cdef object _table, _owner, _solo_only
    cdef dict _number, _columns
    cdef set _changed

    @cython.locals(tasks=tuple, values=tuple, number=dict, bids=dict, same=int, place=int)
    cpdef post(self, column)
    @cython.locals(old_tasks=tuple, old_values=tuple, tasks=tuple, values=tuple, place=int)
    cdef int _same_bids(self, old, new) except -1
    cdef double _ready_s(self, task, bidder) except? -1
    @cython.locals(team=tuple, bids=dict, standing=Standing)
    cdef void _note_change(self, task, bidder, value) except *
    @cython.locals(start_s=cython.double, others_ready_s=cython.double, price=cython.double)
    cdef Standing _standing(self, task)
    @cython.locals(best=cython.double, value=cython.double, holder=object)
    cdef Standing _standing_alone(self, rule, dict bids, double price)
    cdef double _price(self, double value, bidder) except? -1
