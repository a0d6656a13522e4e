cdef class SubstitutingMender(DirectMender):
    cdef void advance(self, real sample, bint present) noexcept
    cdef real output_variance(self) noexcept
