cdef class Pattern(Concealer):
    cdef Matches matches
    cdef real held, forget, drift, vaguest, residual, doubt, discord
    @cython.locals(value=real, square=real)
    cdef real blended(self, int later) noexcept
    cdef void take_up(self) noexcept
    cdef void begin(self) noexcept
    cdef real extrapolate(self) noexcept
    cdef void join(self, int count, int ahead) noexcept
    cpdef coefficients(self, real[::1] out)
    cpdef reflection(self, real[::1] out)
