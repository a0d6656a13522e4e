cdef real DEPTH, LARGEST_ERROR

cdef class FixedLattice:
    cdef int order, before, factor, after, gain, spare
    cdef real[::1] reciprocals, backward, sums, differences, exponents, reflection
    @cython.locals(forward=real, backward=real, delayed=real)
    cdef real learn(self, real sample) noexcept
    cdef real faded(self, real total) noexcept
    cdef void coarsen(self, int i) noexcept
    cdef void renormalise(self, int i) noexcept
