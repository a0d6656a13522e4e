cdef real WINDUP, GROWTH_LIMIT

cdef class Rls(Factored):
    cdef real inverse_forgetting, growth
    cdef void time_update(self) noexcept
    cdef void update(self, real energy, real error, real variance) noexcept
