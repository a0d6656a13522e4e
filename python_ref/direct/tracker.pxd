cdef real PRECISION_FLOOR

cdef class Tracker(Factored):
    cdef real drift
    cdef int turn
    cdef void time_update(self) noexcept
    cdef void update(self, real energy, real error, real variance) noexcept
