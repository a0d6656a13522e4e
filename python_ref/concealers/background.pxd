cdef int NOISE_ORDER, LEVEL_POINTS, FLOOR_FRAMES, MOST_AVERAGED, BATCH_LENGTH, PROBE_STEP, REST_FRAMES

cdef class Background:
    cdef Arithmetic math
    cdef History history
    cdef readonly int frame, window, stride, points, whitened
    cdef int received, frames, quiet, rest, spectra, probe
    cdef real per_point, to_full_scale, quiet_ratio, level_rate, expansion, eighth
    cdef bint is_noise
    cdef real first_quiet_ratio, drop_ratio, window_step, tonal
    cdef real centre, floor, next_floor, level, tonality, excitation
    cdef real[::1] x, windowed, sums, taps, reflection, correlation, coefficients
    cdef void interrupt(self) noexcept
    cdef void listen(self) noexcept
    @cython.locals(total=real, level=real, centred=real)
    cdef real frame_level(self, int start) noexcept
    cdef void follow_level(self, real level) noexcept
    @cython.locals(centred=real)
    cdef void learn_spectrum(self) noexcept
    @cython.locals(time=real, power=real)
    cdef void fit_noise(self, real weight) noexcept
    @cython.locals(factor=real, gain=real, start=int, some=int, batch=int)
    cdef void whiten(self) noexcept
    @cython.locals(total=real)
    cdef real sum_of_squares(self, real energy) noexcept
    @cython.locals(total=real, energy=real, shortest=int, choices=int)
    cdef real measure_tonality(self) noexcept

@cython.locals(power=real)
cdef real excitation_of(Arithmetic math, real[::1] reflection, int order) noexcept
