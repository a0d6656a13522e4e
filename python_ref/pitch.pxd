cdef int SHORTEST_SHARE

cdef class Pitch:
    cdef Precision precision
    cdef int longest, shortest, lag
    cdef real forgetting, glide_rate, power, fraction, periodicity, glide
    cdef real[::1] history, mismatch
    @cython.locals(least=real, best=int, lag=int, newer=real, mismatch=real)
    cdef void follow(self, real sample, bint present) noexcept
    cdef real vertex(self) noexcept
