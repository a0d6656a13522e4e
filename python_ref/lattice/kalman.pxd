cdef real VARIANCE_LIMIT

cdef class Kalman:
    cdef int order, count
    cdef int[::1] ages
    cdef real[:, ::1] covariance
    cdef real[::1] weights, cross
    @cython.locals(total=real, error_variance=real)
    cdef real project(self, real[::1] coefficients, real excitation) noexcept
    cdef void insert(self, real error_variance) noexcept
    cdef void correct(self, Ring ring, real step, real reciprocal) noexcept
    cdef real variance(self, int age) noexcept
