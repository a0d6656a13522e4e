cdef int WIDE, CLOSE

cdef class SpacedLpc:
    cdef Arithmetic math
    cdef int count, learnt, fitted, spacing, phase, slot
    cdef real floor, stale, max_reflection
    cdef real[::1] taps, rows, forward, backward
    @cython.locals(correlation=real, last=real, energy=real, k=real)
    cdef void burg(self, History history) noexcept
    cdef void load_phases(self, History history, real[::1] residual) noexcept
    cdef real synthesise_spaced(self, real residual) noexcept
    cdef void filter_phase(self, real[::1] x, int length) noexcept
