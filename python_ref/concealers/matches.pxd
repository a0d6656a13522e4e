cdef int SIDE, DECIMATION, COARSE_SIDE, LONGLIST, SHORTLIST, MATCHES, NEAREST, MATCH_PEAK

cdef class Matches:
    cdef Arithmetic math
    cdef History history
    cdef Surroundings fine, coarse
    cdef int count, reach
    cdef real share, misfit
    cdef real[::1] coarse_history, other, first_costs, longlist, listed_costs, listed_lags, lags, shares
    cdef real decimated(self, real[::1] samples, int start) noexcept
    @cython.locals(earlier=real, last=real, listed=int, n=int, lag=int, kept=int, best=int, centre=int)
    cdef int coarse_search(self, int gap, int nearest, int farthest) noexcept
    @cython.locals(best=int, move=int, way=int, least=real)
    cdef void refine_match(self, int gap, int centre) noexcept
    cdef void find(self, real[::1] span, int gap, int ahead) noexcept
