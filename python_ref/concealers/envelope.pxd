cdef class Envelope:
    cdef Arithmetic math
    cdef real decay, silent, gain
    cdef real apply_envelope(self, real value) noexcept
