cdef int OPEN_PLAN, LONGEST_REFITTED

cdef class Blend(Filler):
    cdef Arithmetic math
    cdef History history
    cdef Interpolator model
    cdef Rehearsal rehearsal
    cdef int most_bridged, most_ahead
    cdef long long planned
    cdef bint bridging, straight
    cdef real caution, unrehearsed, line_end, line_slope, variance
    @cython.locals(last=real, n=int, slot=int)
    cdef void make_plan(self, long long count, int ahead) noexcept
    @cython.locals(sample=real, left=real)
    cdef real conceal(self) noexcept
    cdef real step(self, real sample, bint present) noexcept
    @cython.locals(ahead=int)
    cpdef plan_bridge(self, long long count, const real[::1] following)
    @cython.locals(n=Py_ssize_t)
    cpdef bridge(self, const real[::1] following, real[::1] out)
    cdef real deviation(self) noexcept
    cdef real dropout(self) noexcept
    cpdef coefficients(self, real[::1] out)
    cpdef reflection(self, real[::1] out)
