cdef class LatticeMender(HeldMender):
    cdef CatchUp model
    cdef void advance(self, real sample, bint present) noexcept
    cpdef coefficients(self, real[::1] out)
    cpdef reflection(self, real[::1] out)
