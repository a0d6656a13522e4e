cdef real WINDUP, GROWTH_LIMIT, PRECISION_FLOOR

cdef class Factored(Direct):
    cdef real confidence
    cdef real[::1] diagonal, gain
    cdef real[:, ::1] upper
    @cython.locals(total=real, projected=real, scaled=real)
    cdef void measure(self, real error, real variance) noexcept
    cdef void restart(self, real uncertainty) noexcept

cdef class Rls(Factored):
    cdef real inverse_forgetting, growth
    cdef void tick(self) noexcept
    cdef void update(self, real energy, real error, real variance) noexcept

cdef class Tracker(Factored):
    cdef real drift
    cdef int turn
    cdef void tick(self) noexcept
    cdef void update(self, real energy, real error, real variance) noexcept
