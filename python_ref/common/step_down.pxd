cdef void step_down(real[::1] values) noexcept
