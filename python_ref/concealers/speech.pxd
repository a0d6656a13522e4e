cdef int ONSET

cdef class Speech(Concealer):
    cdef Period search
    cdef Ringing ringing
    cdef int longest, length, mask, at, stretch
    cdef real steady, voiced, pure, hush, settle, doubt, rate, period, change, gain, plain
    cdef real[::1] x, cycle
    cdef real between(self, real newer, real middle, real older, real part) noexcept
    cdef real limited(self, real period) noexcept
    cdef void analyse(self, bint thorough) noexcept
    cdef void begin(self) noexcept
    cdef real extrapolate(self) noexcept
    cdef int before_onset(self, int count, int ahead) noexcept
    cdef void join(self, int count, int ahead) noexcept
    cdef void meet(self, int count, int ahead) noexcept
    cdef void steer(self, int count, int ahead) noexcept
    cpdef coefficients(self, real[::1] out)
    cpdef reflection(self, real[::1] out)
