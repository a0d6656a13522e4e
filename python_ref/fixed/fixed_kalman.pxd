cdef int LEAST_DIAGONAL, LEAST_SCALE

cdef class FixedKalman:
    cdef int order, count, scale, drop
    cdef real spread
    cdef real[::1] ages, cross
    cdef real[:, ::1] covariance
    cdef void forget(self) noexcept
    @cython.locals(total=real, variance=real)
    cdef void project(self, real[::1] weights, int drop) noexcept
    @cython.locals(largest=real)
    cdef void insert(self) noexcept
    @cython.locals(gain=real)
    cdef real correct(self, real[::1] ring, real innovation) noexcept
    cdef void put(self, int i, int j, real entry) noexcept
    cdef real share(self, int age) noexcept
