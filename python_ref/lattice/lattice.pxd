cdef real REGULARISER, SMOOTH_REFLECTION

cdef class Lattice:
    cdef Precision precision
    cdef int order, settling
    cdef bint has_prior, moved
    cdef real forgetting, prior_weight, total_weight
    cdef real[::1] backward, correlation, energy, reflection, prior
    cdef real feed(self, real sample) noexcept
    cdef real learn(self, real sample) noexcept
    cdef real decay_prior(self, real forgetting, real count) noexcept
