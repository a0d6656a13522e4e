cdef long long LONGEST_GAP

cdef class Mender:
    cdef Precision precision
    cdef Level level
    cdef int order, delay
    cdef bint started
    cdef readonly long long gap
    cdef real variance
    cdef real step(self, real sample, bint present) noexcept
    cdef void note_error(self, real square) noexcept
    cdef bint can_start(self, real sample) noexcept
    cdef void start(self, real sample) noexcept
    cdef void advance(self, real sample, bint present) noexcept
    cdef real output(self, int age) noexcept
    cdef real output_variance(self) noexcept
    cpdef coefficients(self, real[::1] out)
    cpdef reflection(self, real[::1] out)
    cdef real dropout(self) noexcept
    cpdef process(self, const real[::1] samples, const unsigned char[::1] present, real[::1] out)
    cpdef trace(self, const real[::1] samples, const unsigned char[::1] present, real[:, ::1] out)
    cdef real deviation(self) noexcept
    cpdef status(self, real[::1] out)
    cpdef flush(self, real[::1] out)
