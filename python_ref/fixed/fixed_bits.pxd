cimport cython

cdef real magnitude(real value) noexcept
cdef real clamp(real value, real least, real most) noexcept
cdef real shifted(real value, int places) noexcept
cdef real rescale(real value, int places, int bits) noexcept
cdef real product(real first, real second) noexcept
cdef int headroom(real value) noexcept
@cython.locals(guess=real)
cdef real inverse_root(real value) noexcept
