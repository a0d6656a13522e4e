cdef int LEAST_DIAGONAL, LEAST_SCALE

cdef class FixedKalman:
    cdef int order, count, scale, weight_shift
    cdef real error_variance
    cdef real[::1] ages, cross
    cdef real[:, ::1] covariance
    cdef void reset_covariance(self) noexcept
    @cython.locals(total=real, variance=real)
    cdef void project(self, real[::1] weights, int weight_shift) noexcept
    @cython.locals(largest=real)
    cdef void insert(self) noexcept
    @cython.locals(gain=real)
    cdef real correct(self, real[::1] ring, real innovation) noexcept
    cdef void put(self, int i, int j, real entry) noexcept
    cdef real share(self, int age) noexcept
