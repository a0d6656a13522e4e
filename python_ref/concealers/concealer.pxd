cdef int CROSSFADE_LEAD

cdef class Concealer(Filler):
    cdef Arithmetic math
    cdef History history
    cdef Envelope envelope
    cdef int crossfade, most_bridged, most_ahead, crossfade_left, crossfade_length
    cdef bint concealing
    cdef real variance
    cdef real[::1] span
    cdef void begin(self) noexcept
    cdef real extrapolate(self) noexcept
    cdef void join(self, int count, int ahead) noexcept
    cdef void heard(self, bint unchanged) noexcept
    cdef real next_fill(self) noexcept
    cdef real step(self, real sample, bint present) noexcept
    @cython.locals(count=int, ahead=int, first=Py_ssize_t, n=Py_ssize_t)
    cpdef bridge(self, const real[::1] following, real[::1] out)
    cdef real deviation(self) noexcept
    cdef real dropout(self) noexcept
