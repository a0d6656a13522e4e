cimport cython

cdef real magnitude(real value) noexcept
cdef real clamp(real value, real least, real most) noexcept
cdef real shift(real value, int places) noexcept
cdef real shift_saturating(real value, int places, int bits) noexcept
cdef real multiply_q30(real first, real second) noexcept
cdef int headroom(real value) noexcept
@cython.locals(guess=real)
cdef real inverse_root(real value) noexcept
