cdef real GUARD

cdef class Lattice:
    cdef Precision precision
    cdef int order
    cdef bint has_prior
    cdef real forgetting, prior_weight, total_weight
    cdef real[::1] backward, correlation, energy, reflection, prior
    cdef real learn(self, real sample) noexcept
    cdef real fade_prior(self) noexcept
