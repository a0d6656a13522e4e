cdef class Lms(Direct):
    cdef real step_size
    cdef bint normalised
    cdef void update(self, real energy, real error, real variance) noexcept
