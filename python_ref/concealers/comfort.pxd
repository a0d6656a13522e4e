cdef class Comfort:
    cdef Arithmetic math
    cdef Background background
    cdef Lpc lpc
    cdef int delay, newest, wait
    cdef bint comforting
    cdef long long seed
    cdef real to_rms, to_ceiling, hushed, own_noise, hand_over_rate, in_speech, in_pause
    cdef real weight_rate, to_unit, level, weight, gain, kept_share
    cdef real voice_share, voice_decay, own_excitation
    cdef real[::1] memory
    cdef real white(self) noexcept
    @cython.locals(total=real, ceiling=real)
    cdef void set_level(self, real[::1] x, real power) noexcept
    cdef void start(self, real periodicity) noexcept
    cdef void count_down(self, real power) noexcept
    cdef real hand_over(self, real periodic) noexcept
    cdef void follow_fill(self, real envelope) noexcept
    @cython.locals(value=real)
    cdef real room(self, real envelope) noexcept
