cdef int WARM_UP_BLOCKS

cdef class BlockLattice(Lattice):
    cdef int size, queued, warm_up
    cdef real count, block_forgetting, almost_two
    cdef real[::1] queue, delayed
    cdef real feed(self, real sample) noexcept
    cdef void learn_queue(self) noexcept
    @cython.locals(square=real, products=real, squares=real, difference=real, k=real)
    cdef void learn_block(self) noexcept
