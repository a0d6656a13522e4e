cdef real EXPONENT_SPAN, LARGEST_ERROR, SMOOTH_Q16

cdef class FixedLattice:
    cdef int order, before, factor, after, gain, extra_exponent, settling
    cdef real[::1] reciprocals, backward, sums, differences, exponents, reflection
    @cython.locals(forward=real, backward=real, delayed=real)
    cdef real learn(self, real sample) noexcept
    cdef real decayed(self, real total) noexcept
    cdef void raise_exponent(self, int i) noexcept
    cdef void renormalise(self, int i) noexcept
