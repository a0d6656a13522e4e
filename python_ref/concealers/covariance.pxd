@cython.locals(row=int, other=int, left=real)
cdef void cholesky(Arithmetic math, real[::1] h, int start, int lost, int seen, real loading, real[::1] factor) noexcept
