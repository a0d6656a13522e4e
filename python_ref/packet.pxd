cdef real STEADY

cdef class PacketMender(Mender):
    cdef Lattice lattice
    cdef Pitch pitch
    cdef int crossfade, blend, longest, head
    cdef real fade, life, last, period, period_step, gain
    cdef real[::1] synthesis, residual
    @cython.locals(out=real, excitation=real, centred=real, left=real)
    cdef void advance(self, real sample, bint present) noexcept
    cdef void begin_gap(self) noexcept
    @cython.locals(back=int, newer=int, older=int, longest=real, part=real, value=real)
    cdef real excite(self) noexcept
    @cython.locals(forward=real)
    cdef real synthesise(self, real excitation) noexcept
    @cython.locals(forward=real, backward=real)
    cdef void coast(self, real sample) noexcept
    cdef real output(self, int age) noexcept
    cdef real output_variance(self) noexcept
    cpdef coefficients(self, real[::1] out)
    cpdef reflection(self, real[::1] out)
