cdef class Factored(Direct):
    cdef real confidence
    cdef real[::1] diagonal, gain
    cdef real[:, ::1] upper
    @cython.locals(total=real, projected=real, scaled=real)
    cdef void measurement_update(self, real error, real variance) noexcept
    cdef void restart(self, real uncertainty) noexcept
