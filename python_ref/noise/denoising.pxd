cdef real EXCITATION_RATE, LEAST_EXCITATION, MOST_EXCITATION

cdef class DenoisingMender(NoisyMender):
    cdef CatchUp model
    cdef void advance(self, real sample, bint present) noexcept
    cdef real innovation_weight(self, real nis) noexcept
    cpdef coefficients(self, real[::1] out)
    cpdef reflection(self, real[::1] out)
