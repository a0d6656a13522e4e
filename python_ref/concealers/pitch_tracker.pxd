cdef int PERIOD_RATIO

cdef class Pitch:
    cdef Precision precision
    cdef int longest, shortest, lag, head
    cdef real forgetting, slope_rate, power, fraction, periodicity, period_slope
    cdef real[::1] history, distance
    @cython.locals(least=real, best=int, lag=int, distance=real)
    cdef void track(self, real sample, bint present) noexcept
    cdef real past(self, int lag) noexcept
    cdef real period(self) noexcept
    @cython.locals(lag=int)
    cdef real interpolate(self, real period) noexcept
    cdef real parabolic_offset(self) noexcept
