cdef int CANDIDATES

cdef class Period:
    cdef Arithmetic math
    cdef int longest, shortest, cell, window, lags, earlier, coarse_lags, coarse_longest, length
    cdef real fine_forgetting, coarse_forgetting, share, bias, glide, tail, likeness
    cdef real period, periodicity, change, power
    cdef real[::1] coarse, energy, weighted, scores, near, costs, peaks
    cdef void accumulate(self, real[::1] x, int length, real forget) noexcept
    cdef void weight(self, real[::1] x, int end, int window, real forget) noexcept
    cdef real within(self, int end, int window) noexcept
    cdef void compare(self, real[::1] x, int end, int window, int last, int lags, real[::1] out) noexcept
    @cython.locals(best=int, last=int)
    cdef real refine(self, real[::1] x, int end, int lag) noexcept
    @cython.locals(count=int)
    cdef int shortlist(self, int most) noexcept
    @cython.locals(place=int)
    cdef void find(self, real[::1] x, bint thorough) noexcept
