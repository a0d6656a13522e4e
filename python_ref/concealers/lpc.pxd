cdef class Ringing:
    cdef Arithmetic math
    cdef int order, length, lags, newest
    cdef real floor
    cdef real[::1] window, rest, correlation, coefficients, reflection, memory
    cdef void push(self, real value) noexcept
    cdef real ring(self) noexcept
    cdef void fit(self) noexcept
    cdef void solve(self) noexcept
    cdef void publish(self, real[::1] values, real[::1] out) noexcept

cdef void add_stage(Arithmetic math, real[::1] a, int stage, real k) noexcept
