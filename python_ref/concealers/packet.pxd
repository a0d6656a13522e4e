cdef real TONAL

cdef class PacketMender(ExactMender):
    cdef Lattice lattice
    cdef Pitch pitch
    cdef int crossfade, crossfade_left, crossfade_length, longest
    cdef real fade, fade_left, last, period, period_change, gain, gain_rate
    cdef real[::1] synthesis
    @cython.locals(out=real, residual=real, centred=real, left=real, length=real)
    cdef void advance(self, real sample, bint present) noexcept
    cdef void begin_loss(self) noexcept
    @cython.locals(value=real)
    cdef real extrapolate(self) noexcept
    @cython.locals(forward=real)
    cdef real synthesis_filter(self) noexcept
    @cython.locals(forward=real, backward=real)
    cdef void analysis_filter(self, real sample) noexcept
    cdef real output(self, int age) noexcept
    cdef real output_variance(self) noexcept
    cpdef coefficients(self, real[::1] out)
    cpdef reflection(self, real[::1] out)
