cdef real CLEAR_OF_NOISE
cdef int LONGEST_REJECTION

cdef class NoisyMender(HeldMender):
    cdef real noise, dropout_odds, excitation, signal_probability
    cdef int rejected
    cdef real[::1] taps
    cdef bint can_start(self, real sample) noexcept
    @cython.locals(usable=bint)
    cdef void filter(self, real[::1] coefficients, real sample, bint present) noexcept
    cdef real in_noise_units(self, real value) noexcept
    cdef real posterior(self, real sample, real nis, real error_variance) noexcept
    cdef real innovation_weight(self, real nis) noexcept
    @cython.locals(total=real)
    cdef real signal_covariance(self, int row, int first_age) noexcept
    cdef real observed_variance(self, int age) noexcept
    cdef real output(self, int age) noexcept
    cdef real output_variance(self) noexcept
    cdef real dropout(self) noexcept
