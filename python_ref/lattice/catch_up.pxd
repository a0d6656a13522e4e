cdef class CatchUp:
    cdef int order, budget, pending
    cdef bint stale
    cdef Lattice lattice
    cdef real[::1] coefficients
    cdef void refresh_coefficients(self) noexcept
    cdef void peek(self, real[::1] coefficients) noexcept
    cdef real feed_lattice(self, Ring ring, real offset, long long gap) noexcept
