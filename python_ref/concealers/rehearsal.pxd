cdef int COMPARED, FEWEST_KNOWN, REHEARSED

cdef class Rehearsal:
    cdef Arithmetic math
    cdef History history
    cdef Interpolator model
    cdef Matches matches
    cdef int count, seen
    cdef real least_share, line_favour, least_error, wild_error, total, variance
    cdef real most_departure, second_miss
    cdef real[::1] following, stretch, misses, fill
    @cython.locals(total=real, known=int, n=int, j=int)
    cdef bint find_look_alikes(self, int count, int ahead) noexcept
    @cython.locals(value=real, rise=real, slope=real, n=int)
    cdef void fill_plainly(self, bint by_model) noexcept
    @cython.locals(error=real, worst=real, second=real, square=real, row=int, age=int, n=int, j=int)
    cdef real measure_misses(self, bint by_model) noexcept
    @cython.locals(error=real, square=real, others=real, off=real, n=int, j=int)
    cdef real average_misses(self) noexcept
    @cython.locals(mean_square=real, weight=real)
    cdef real weigh(self, real error, real favour) noexcept
    @cython.locals(error=real, both=real, helped=real, n=int)
    cdef void add_fills(self, bint by_model) noexcept
    @cython.locals(departure=real, off=real, most=real, trust=real, edge=int, n=int)
    cdef void limit_departure(self) noexcept
    @cython.locals(inverse=real, n=int)
    cdef void blend_fills(self) noexcept
