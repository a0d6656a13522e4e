cimport cython

cdef long long LONGEST_GAP

cdef class Filler:
    cdef int order, delay
    cdef readonly long long gap
    cdef void count_loss(self) noexcept
    cdef real step(self, real sample, bint present) noexcept
    cdef real output(self, int age) noexcept
    cdef real deviation(self) noexcept
    cdef real dropout(self) noexcept
    cpdef coefficients(self, real[::1] out)
    cpdef reflection(self, real[::1] out)
    cpdef process(self, const real[::1] samples, const unsigned char[::1] present, real[::1] out)
    cpdef bridge(self, const real[::1] following, real[::1] out)
    cpdef trace(self, const real[::1] samples, const unsigned char[::1] present, real[:, ::1] out)
    cpdef status(self, real[::1] out)
    cpdef flush(self, real[::1] out)
