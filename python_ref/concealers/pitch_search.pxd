cdef int CANDIDATES, COARSE_WINDOW

cdef class PitchSearch:
    cdef Arithmetic math
    cdef int longest, shortest, decimation, window, lags, earlier, coarse_lags, coarse_longest, length
    cdef real fine_forgetting, coarse_forgetting, share, bias, glide_rate, tail, similarity
    cdef real period, periodicity, glide, power
    cdef real[::1] coarse, energy, weighted, scores, near, costs, peaks
    cdef void running_energy(self, real[::1] x, int length, real forget) noexcept
    cdef void apply_window(self, real[::1] x, int end, int window, real forget) noexcept
    cdef real window_energy(self, int end, int window) noexcept
    cdef void normalised_correlation(self, real[::1] x, int end, int window, int last, int lags, real[::1] out) noexcept
    @cython.locals(best=int, last=int)
    cdef real refine_period(self, real[::1] x, int end, int lag) noexcept
    @cython.locals(count=int)
    cdef int coarse_peaks(self, int most) noexcept
    @cython.locals(place=int)
    cdef void find(self, real[::1] x, bint thorough) noexcept
