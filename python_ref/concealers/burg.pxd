@cython.locals(correlation=real, last=real, energy=real, k=real, stale=real, limit=real, guard=real, least=real)
cdef void burg(Arithmetic math, real[::1] f, real[::1] b, int length, int order, real[::1] a, real[::1] reflection) noexcept
