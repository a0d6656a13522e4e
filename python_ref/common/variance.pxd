cdef real VARIANCE_RATE

cdef real track_variance(real variance, real square) noexcept
