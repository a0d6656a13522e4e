cdef real OFFSET_RATE
cdef int RANGE_BLOCK

cdef class Level:
    cdef Precision precision
    cdef bint track_offset
    cdef int seen
    cdef real offset, low, high, floor, ceiling
    cdef void start(self, real sample)
    @cython.locals(high=real, low=real)
    cdef void track(self, real sample) noexcept
    cdef real clamp_to_range(self, real value) noexcept
    cdef real to_sample(self, real centred) noexcept
