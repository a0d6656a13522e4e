cdef int BLEND_LEAD

cdef class Concealer(Filler):
    cdef Arithmetic math
    cdef History history
    cdef Envelope envelope
    cdef int crossfade, most_bridged, most_ahead, blend, blend_length
    cdef bint going
    cdef real variance
    cdef real[::1] span
    cdef void begin(self) noexcept
    cdef real extrapolate(self) noexcept
    cdef void join(self, int count, int ahead) noexcept
    cdef real made_up(self) noexcept
    cdef real step(self, real sample, bint present) noexcept
    @cython.locals(count=int, ahead=int, first=Py_ssize_t, n=Py_ssize_t)
    cpdef bridge(self, const real[::1] following, real[::1] out)
    cdef real deviation(self) noexcept
    cdef real dropout(self) noexcept
