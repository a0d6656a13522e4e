cdef real EXPONENT_LIMIT, EXPONENT_SCALE

cdef real decay(real exponent) noexcept
