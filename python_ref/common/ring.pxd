cdef class Ring:
    cdef int order, head
    cdef real[::1] samples
    cdef void start(self, real value) noexcept
    cdef int slot(self, int age) noexcept
    cdef real at(self, int age) noexcept
    cdef void push(self, real value) noexcept
    cdef void adjust(self, int age, real change) noexcept
    @cython.locals(total=real)
    cdef real dot(self, real[::1] weights, int first_age, real offset) noexcept
