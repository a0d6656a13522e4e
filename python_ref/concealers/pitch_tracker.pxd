cdef int SHORTEST_SHARE

cdef class Pitch:
    cdef Precision precision
    cdef int longest, shortest, lag, head
    cdef real forgetting, glide_rate, power, fraction, periodicity, glide
    cdef real[::1] history, mismatch
    @cython.locals(least=real, best=int, lag=int, mismatch=real)
    cdef void follow(self, real sample, bint present) noexcept
    cdef real past(self, int lag) noexcept
    cdef real period(self) noexcept
    @cython.locals(lag=int)
    cdef real repeat(self, real period) noexcept
    cdef real vertex(self) noexcept
