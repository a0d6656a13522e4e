cdef class ExactMender(Mender):
    cdef bint can_start(self, real sample) noexcept
    cdef real dropout(self) noexcept
