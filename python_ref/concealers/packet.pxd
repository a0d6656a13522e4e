cdef real STEADY

cdef class PacketMender(ExactMender):
    cdef Lattice lattice
    cdef Pitch pitch
    cdef int crossfade, blend, blend_length, longest
    cdef real fade, life, last, period, period_change, gain, gain_rate
    cdef real[::1] synthesis
    @cython.locals(out=real, remainder=real, centred=real, left=real, length=real)
    cdef void advance(self, real sample, bint present) noexcept
    cdef void begin_loss(self) noexcept
    @cython.locals(value=real)
    cdef real extrapolate(self) noexcept
    @cython.locals(forward=real)
    cdef real ring_out(self) noexcept
    @cython.locals(forward=real, backward=real)
    cdef void coast(self, real sample) noexcept
    cdef real output(self, int age) noexcept
    cdef real output_variance(self) noexcept
    cpdef coefficients(self, real[::1] out)
    cpdef reflection(self, real[::1] out)
