cdef int FITTED, LEVEL_SIDE

cdef class Interpolator:
    cdef Arithmetic math
    cdef readonly int order, edge
    cdef real loading
    cdef real[::1] taps, reflection, forward, backward, response, factor, inputs, errors
    @cython.locals(length=int, level=real, n=int)
    cdef void fit_model(self, History history, int count) noexcept
    @cython.locals(n=int)
    cdef void drive(self, real[::1] x, int start, int count) noexcept
    cdef void prepare_model(self, int count, int seen) noexcept
    @cython.locals(row=int, i=int, j=int)
    cdef void solve(self, int seen) noexcept
    @cython.locals(level=real, slope=real, trend=real, half_steps=int, n=int, end=int, after=int, reach=int)
    cdef void interpolate(self, real[::1] x, int count, int seen) noexcept
