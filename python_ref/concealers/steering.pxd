cdef int MOST_SEEN

cdef class Steering:
    cdef Arithmetic math
    cdef SpacedLpc model
    cdef real loading, surprise
    cdef real[::1] response, inputs, weights, factor
    cdef void factorise(self, int lost, int seen) noexcept
    @cython.locals(row=int)
    cdef real whiten(self, real[::1] span, int count, int seen) noexcept
    @cython.locals(trust=real, reach=int, at=int)
    cdef real correct(self, real[::1] span, int count, int seen, real expected) noexcept
