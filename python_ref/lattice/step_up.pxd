cdef void step_up(real[::1] reflection, real[::1] coefficients) noexcept
