cdef real GUARD_BITS, FULL_SCALE, MEAN_RATE, FIXED_RANGE_BLOCK

cdef class FixedLevel:
    cdef bint track_offset
    cdef real seen, mean, low, high, floor, ceiling
    cdef void start(self, real sample)
    cdef real mean_of(self, real sample) noexcept
    cdef real offset(self) noexcept
    @cython.locals(high=real, low=real)
    cdef void track(self, real sample) noexcept
    cdef real clamp_to_range(self, real value) noexcept
