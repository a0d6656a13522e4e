cdef class DirectMender(HeldMender):
    cdef Direct model
    cdef void advance(self, real sample, bint present) noexcept
    cpdef coefficients(self, real[::1] out)
