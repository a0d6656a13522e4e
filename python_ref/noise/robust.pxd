cdef class RobustMender(NoisyMender):
    cdef real[::1] model
    cdef real gate
    cdef void advance(self, real sample, bint present) noexcept
    cdef real innovation_weight(self, real nis) noexcept
    cpdef coefficients(self, real[::1] out)
