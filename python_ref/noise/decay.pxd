cdef real EXPONENT_LIMIT, EXPONENT_SCALE
cdef int SQUARINGS

cdef real exp_minus(real exponent) noexcept
