"""The integer twins, for `precision="fixed"`. `fixed_NAME` does in integers what `NAME` does.

Read `fixed_bits` first, for the operations, and then `fixed_adaptive`, the lattice method.
`fixed_weights` is the twin of `step_up`. The concealers need only one twin, `fixed_arithmetic`.
"""
