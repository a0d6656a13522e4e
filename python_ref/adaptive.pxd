cdef class RingMender(Mender):
    cdef Ring ring
    cdef Kalman kalman
    cdef void start(self, real sample) noexcept
    cdef real output(self, int age) noexcept
    cdef real output_variance(self) noexcept

cdef class LatticeMender(RingMender):
    cdef CatchUp model
    cdef void advance(self, real sample, bint present) noexcept
    cpdef coefficients(self, real[::1] out)
    cpdef reflection(self, real[::1] out)

cdef class DirectMender(RingMender):
    cdef Direct model
    cdef bint substitute
    cdef void advance(self, real sample, bint present) noexcept
    cdef real output_variance(self) noexcept
    cpdef coefficients(self, real[::1] out)
