cdef void step_up(real[::1] reflection, real[::1] coefficients) noexcept
cdef void step_down(real[::1] values) noexcept
