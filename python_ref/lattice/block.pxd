cdef int SINGLES

cdef class BlockLattice(Lattice):
    cdef int size, queued, singles
    cdef real count, fading, almost_two
    cdef real[::1] queue, delayed
    cdef real feed(self, real sample) noexcept
    cdef void learn_queue(self) noexcept
    @cython.locals(square=real, products=real, squares=real, difference=real, k=real)
    cdef void learn_block(self) noexcept
