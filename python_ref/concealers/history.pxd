cdef class History:
    cdef Arithmetic math
    cdef readonly int length
    cdef int head
    cdef bint track_offset, about_newest, full
    cdef real[::1] samples
    cdef real low, high, offset, scale, inverse
    cdef int known(self) noexcept
    cdef void append(self, real sample) noexcept
    cdef void measure_range(self) noexcept
    cdef void extend_range(self, real[::1] samples, int start, int count) noexcept
    cdef void rescale(self) noexcept
    cdef real normalised(self, real sample) noexcept
    cdef real past(self, int age) noexcept
    cdef void read_history(self, int age, int stride, int count, real[::1] out, int start) noexcept
    cdef real to_sample(self, real value) noexcept
    cdef void scale_with(self, real[::1] span, int start, int count) noexcept
    cdef real peak(self) noexcept
