cdef class Lpc:
    cdef Arithmetic math
    cdef int order, length, lags, newest
    cdef real floor
    cdef real[::1] window, residual, correlation, coefficients, reflection, memory
    cdef void push_memory(self, real value) noexcept
    cdef real synthesise(self) noexcept
    cdef void fit_lpc(self) noexcept
    cdef void levinson(self) noexcept
    cdef void publish(self, real[::1] values, real[::1] out) noexcept

cdef void step_up_stage(Arithmetic math, real[::1] a, int stage, real k) noexcept
