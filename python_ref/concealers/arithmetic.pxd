cimport cython

@cython.final
cdef class Arithmetic:
    cdef Precision precision
    cdef object dtype
    cdef real quietest, unit
    cdef readonly real zero, half, one, epsilon, denormal_guard, loudest, certain
    cpdef real number(self, double value)
    cdef real multiply(self, real first, real second) noexcept
    cdef real divide(self, real first, real second) noexcept
    cdef real root(self, real value) noexcept
    cdef real from_int(self, int count) noexcept
    cdef int nearest(self, real value) noexcept
    cdef real saturate(self, real value) noexcept
    cdef real flush_tiny(self, real value) noexcept
    cdef real narrow(self, real value) noexcept
    cdef real widen(self, real stored) noexcept
    cdef bint usable(self, real sample) noexcept
    cdef real mean(self, real[::1] samples, int count, real low) noexcept
    cdef real inverse(self, real scale) noexcept
    cdef real normalised(self, real centred, real inverse) noexcept
    cdef real scaled(self, real value, real scale) noexcept
    cdef real to_interface(self, real value, real scale) noexcept
    cdef int headroom(self, real[::1] samples, int start, int count, real centre, int enough) noexcept
    cdef void magnify(self, real[::1] samples, int start, int count, real centre, int bits) noexcept
    cdef real shrink(self, real value, int bits) noexcept
    cdef void correlate(self, real[::1] first, real[::1] second, int start, int length, int lags, real[::1] out) noexcept
    cdef real dot(self, real[::1] first, int begin, real[::1] second, int start, int length) noexcept
    cdef void moments(self, real[::1] first, int begin, real[::1] second, int start, real[::1] weights, int at, int length, real shift, real[::1] out) noexcept
