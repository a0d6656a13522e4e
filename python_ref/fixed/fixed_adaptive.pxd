cdef class FixedLatticeMender(Filler):
    cdef FixedLevel level
    cdef FixedLattice lattice
    cdef FixedKalman kalman
    cdef FixedVariance variance
    cdef real[::1] ring, weights
    cdef int budget, block, weight_shift, weights_age, pending
    cdef bint fresh, started
    cdef real step(self, real sample, bint present) noexcept
    @cython.locals(total=real)
    cdef void advance(self, real value, bint present) noexcept
    cdef void push(self, real value) noexcept
    @cython.locals(error=real)
    cdef real feed_lattice(self, real offset) noexcept
    cdef real output(self, int age) noexcept
    cdef real deviation(self) noexcept
    cdef real dropout(self) noexcept
    cpdef coefficients(self, real[::1] out)
    cpdef reflection(self, real[::1] out)
