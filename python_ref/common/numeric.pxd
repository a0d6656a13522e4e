cimport cython

cdef real ZERO, QUARTER, HALF, ONE, TWO, THREE

cdef class Precision:
    cdef object dtype
    cdef real largest, tiny, quiet, huge, almost_two, denormal_guard
    cdef real[::1] cell
    cdef whole[::1] bits
    cdef whole half_of_one
    cpdef real number(self, real value)
    @cython.locals(root=real)
    cdef real square_root(self, real value) noexcept
    cdef real saturate_energy(self, real square) noexcept
