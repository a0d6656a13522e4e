cdef int STEP_UP_BITS, SAFE_STAGES

@cython.locals(bits=real)
cdef real widest(real[::1] values, int count) noexcept
@cython.locals(size=real, rest=real, mask=real)
cdef int make_weights(real[::1] reflection, real[::1] weights) noexcept
cdef real round_q15(real total) noexcept
