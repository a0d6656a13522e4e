cdef class History:
    cdef Arithmetic math
    cdef readonly int length
    cdef int head
    cdef bint track_offset, full
    cdef real[::1] samples
    cdef real low, high, offset, scale, inverse
    cdef int known(self) noexcept
    cdef void remember(self, real sample) noexcept
    cdef void survey(self) noexcept
    cdef void cover(self, real[::1] samples, int start, int count) noexcept
    cdef void rescale(self) noexcept
    cdef real wave(self, real sample) noexcept
    cdef real past(self, int age) noexcept
    cdef void recall(self, int age, int stride, int count, real[::1] out, int start) noexcept
    cdef real restore(self, real value) noexcept
    cdef void scale_with(self, real[::1] span, int start, int count) noexcept
    cdef real peak(self) noexcept
