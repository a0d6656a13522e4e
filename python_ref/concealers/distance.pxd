cdef class Surroundings:
    cdef Arithmetic math
    cdef int side, before, after, bits
    cdef real pivot, unit, end, centre, level_scale, slope_scale
    cdef real[::1] weights, samples, early, late
    @cython.locals(total=real, first=real, second=real, n=int)
    cdef void prepare_detrending(self, int before, int gap, int after) noexcept
    cdef void magnify(self, int enough) noexcept
    cdef real detrended_distance(self, real[::1] other, int edge, int beyond) noexcept
