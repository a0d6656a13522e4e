"""The algorithms in plain Python. They define what the generated C must compute, bit for bit.

This package is for reading; programs use `gapmend.Stream(spec, engine="reference")`.
Start at `filler.py`, then `mender.py` and `adaptive.py`. Each module has a C template of the same
name. Those named `fixed_*` are the integer twins, for `precision="fixed"`.

Rounding is part of the definition, so sums run in a fixed order, in explicit loops.
Cython compiles these same files once for each precision, with the types in the `.pxd` files.
It would turn a float literal into a C double, so arithmetic uses named constants instead.
"""
