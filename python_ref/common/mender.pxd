cdef class Mender(Filler):
    cdef Precision precision
    cdef Level level
    cdef bint started
    cdef real variance
    cdef real step(self, real sample, bint present) noexcept
    cdef void note_error(self, real square) noexcept
    cdef bint can_start(self, real sample) noexcept
    cdef void start(self, real sample) noexcept
    cdef void advance(self, real sample, bint present) noexcept
    cdef real output_variance(self) noexcept
    cpdef reflection(self, real[::1] out)
    cdef real deviation(self) noexcept
