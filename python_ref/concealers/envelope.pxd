cdef class Envelope:
    cdef Arithmetic math
    cdef real decay, silent, loudness
    cdef real faded(self, real value) noexcept
