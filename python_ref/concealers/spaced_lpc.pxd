cdef int WIDE, CLOSE

cdef class Spaced:
    cdef Arithmetic math
    cdef int count, learnt, fitted, spacing, phase, slot
    cdef real floor, stale, steepest
    cdef real[::1] taps, rows, forward, backward
    @cython.locals(correlation=real, last=real, energy=real, k=real)
    cdef void learn(self, History history) noexcept
    cdef void take_up(self, History history, real[::1] rest) noexcept
    cdef real go_on(self, real rest) noexcept
    cdef void respond(self, real[::1] x, int length) noexcept
