"""The algorithms in plain Python. They define what the generated C must compute, bit for bit.

This package is for reading; programs use `gapmend.Stream(spec, engine="reference")`.
Each module has a C template of the same name, in a folder of the same name. Each folder's
`__init__.py` says what to read first.

    lattice       the default method, from the 2008 paper: start here
    direct        the direct-form methods, from the 2006 paper
    noise         noisy samples, and dropouts that nobody marked
    fixed         the integer twins, for `precision="fixed"`
    concealers    whole lost packets of speech, music and repeating signals
    link          from packets as they come to a steady stream
    common        what those share

Rounding is part of the definition, so sums run in a fixed order, in explicit loops.
Cython compiles these same files once for each precision, with the types in the `.pxd` files.
It would turn a float literal into a C double, so arithmetic uses named constants instead.
"""
