cdef int ONSET, SEARCH_PEAK

cdef class Speech(Concealer):
    cdef PitchSearch search
    cdef Lpc lpc
    cdef Background background
    cdef Comfort comfort
    cdef bint comforts
    cdef int longest, length, mask, pitch_head, long_lag
    cdef real steady, voiced, tone_gain, silent_power, step_pole, base_weight, rate, period, glide, gain, repeat_share
    cdef real[::1] x, pitch_buffer
    cdef real interpolate(self, real newer, real middle, real older, real part) noexcept
    cdef real clamp_period(self, real period) noexcept
    cdef void analyse(self, bint thorough) noexcept
    cdef void begin(self) noexcept
    cdef real extrapolate(self) noexcept
    cdef real next_fill(self) noexcept
    cdef void heard(self, bint unchanged) noexcept
    cdef int before_onset(self, int count, int ahead) noexcept
    cdef void join(self, int count, int ahead) noexcept
    cdef void overlap_add(self, int count, int ahead) noexcept
    cdef void correct_backwards(self, int count, int ahead) noexcept
    cpdef coefficients(self, real[::1] out)
    cpdef reflection(self, real[::1] out)
