cimport cython

@cython.final
cdef class Standing:
    cdef readonly tuple team
    cdef readonly bint is_whole
    cdef readonly double price, start_s

@cython.final
cdef class BidMatrix:
    cdef readonly list rules, standings, bids
    cdef readonly set linked
    cdef readonly object owner
    cdef object _table
    cdef dict _number, _columns
    cdef set _changed

    @cython.locals(held=dict)
    cpdef update(self, bidder, dict column)
    @cython.locals(best=cython.double, value=cython.double, price=cython.double, holder=object)
    cdef Standing _highest_bidder(self, task)
    @cython.locals(start_s=cython.double, price=cython.double)
    cdef Standing _team(self, task)
    @cython.locals(team=tuple, bids=dict, standing=Standing)
    cdef void _note_change(self, task, bidder, value) except *
    cdef double _opening_price(self, rule) except? -1
    cdef double _to_beat(self, double value, bidder) except? -1
