@cython.locals(at=int)
cdef int rank(real[::1] costs, real[::1] lags, int count, int most, real cost, int lag) noexcept
