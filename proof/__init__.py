"""Proves with Frama-C that the generated C has no run-time error.

Each obligation is a small program. It passes if Eva raises no alarm and no warning, and reaches the
end of every case.

    init, receiver_init  All of the state is set, and the invariant holds.
    state                Each call that reads the state is safe, and keeps the invariant.
    wrappers             Each call that only passes the state on calls the others as they require.
    rounding             The rounding of the 32-bit forms is safe for any value.
    receiver             Its calls are safe, keep their invariant, and call the filter rightly.
    write                The same for `write`, with a buffer of exactly its count.
    sender               `sender_init` sets all of the sender, and `send` is safe from any contents.

Only `init` and `state` depend much on the method, so the others run for some of the specs, and for
`--config`.
"""
