cdef class FixedVariance:
    cdef real total
    cdef int exponent
    cdef void track(self, real error) noexcept
    cdef real deviation(self, real share, int scale) noexcept
