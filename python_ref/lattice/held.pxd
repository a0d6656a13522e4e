cdef class HeldMender(ExactMender):
    cdef Ring ring
    cdef Kalman kalman
    cdef void start(self, real sample) noexcept
    cdef real output(self, int age) noexcept
    cdef real output_variance(self) noexcept
