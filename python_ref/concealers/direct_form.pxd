cdef void step_up_stage(Arithmetic math, real[::1] a, int stage, real k) noexcept
