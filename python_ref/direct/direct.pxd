cdef real DIVERGED

cdef class Direct:
    cdef Precision precision
    cdef int order
    cdef real[::1] initial, coefficients, regressor
    cdef void adapt(self, Ring ring, real offset, real error, real variance) noexcept
    cdef void update(self, real energy, real error, real variance) noexcept
    cdef void time_update(self) noexcept
