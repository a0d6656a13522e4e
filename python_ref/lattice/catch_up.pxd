cdef class CatchUp:
    cdef int order, budget, pending
    cdef bint stale
    cdef Lattice lattice
    cdef real[::1] coefficients
    cdef void refresh(self) noexcept
    cdef void peek(self, real[::1] coefficients) noexcept
    cdef real follow(self, Ring ring, real offset, long long gap) noexcept
