cdef int EDGE

cdef class Audio(Concealer):
    cdef Lpc lpc
    cdef SpacedLpc model
    cdef Steering steering
    cdef real hold, unexplained
    @cython.locals(cell=int, n=int)
    cdef void begin(self) noexcept
    cdef real extrapolate(self) noexcept
    cdef void join(self, int count, int ahead) noexcept
    cpdef coefficients(self, real[::1] out)
    cpdef reflection(self, real[::1] out)
