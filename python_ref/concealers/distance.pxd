cdef class Surroundings:
    cdef Arithmetic math
    cdef int side, before, after
    cdef real unit, end, centre, level_scale, slope_scale
    cdef real[::1] weights, waves, early, late
    @cython.locals(total=real, first=real, second=real, n=int)
    cdef void shape(self, int before, int gap, int after) noexcept
    cdef real unlikeness(self, real[::1] other, int edge, int beyond) noexcept
