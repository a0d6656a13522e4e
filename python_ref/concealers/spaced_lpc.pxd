cdef int WIDE, CLOSE

cdef class SpacedLpc:
    cdef Arithmetic math
    cdef int count, learnt, fitted, spacing, phase, slot
    cdef real[::1] taps, reflection, rows, forward, backward
    cdef void fit_taps(self, History history) noexcept
    cdef void load_phases(self, History history, real[::1] residual) noexcept
    cdef real synthesise_spaced(self, real residual) noexcept
    cdef void filter_phase(self, real[::1] x, int length) noexcept
