cdef class Lpc:
    cdef Arithmetic math
    cdef int order, length, lags, newest
    cdef real[::1] window, residual, correlation, coefficients, reflection, memory
    cdef void push_memory(self, real value) noexcept
    cdef real synthesise(self) noexcept
    cdef void fit_lpc(self) noexcept
    cdef real excite(self, real excitation) noexcept
    cdef void publish(self, real[::1] values, real[::1] out) noexcept

cdef void levinson(Arithmetic math, real[::1] r, int lags, int order, real[::1] a, real[::1] reflection) noexcept
