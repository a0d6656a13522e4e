cdef class Pattern(Concealer):
    cdef Matches matches
    cdef real held, forget, drift, max_variance, residual, base_variance, spread
    @cython.locals(value=real, square=real)
    cdef real average_matches(self, int later) noexcept
    cdef void start_fill(self) noexcept
    cdef void begin(self) noexcept
    cdef real extrapolate(self) noexcept
    cdef void join(self, int count, int ahead) noexcept
    cpdef coefficients(self, real[::1] out)
    cpdef reflection(self, real[::1] out)
