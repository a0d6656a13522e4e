cdef real CLEAR_OF_NOISE
cdef int LONGEST_DOUBT

cdef class NoisyMender(HeldMender):
    cdef real noise, dropout_odds, excitation, belief
    cdef int doubt
    cdef real[::1] taps
    cdef bint can_start(self, real sample) noexcept
    @cython.locals(usable=bint)
    cdef void filter(self, real[::1] coefficients, real sample, bint present) noexcept
    cdef real in_noise_units(self, real value) noexcept
    cdef real weigh_hypotheses(self, real sample, real surprise, real spread) noexcept
    cdef real judge(self, real surprise) noexcept
    @cython.locals(total=real)
    cdef real tapped(self, int row, int first_age) noexcept
    cdef real observed_variance(self, int age) noexcept
    cdef real output(self, int age) noexcept
    cdef real output_variance(self) noexcept
    cdef real dropout(self) noexcept
