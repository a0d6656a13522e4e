"""What the families share.

Read `filler` first: the calls that every method has. `mender` adds what the methods that run a
model all the time do with each sample, and `exact` the case of samples that carry no noise.
`ring` holds the last L samples, `level` the signal's mean and range, and `variance` the size of
the errors. `numeric` describes one floating-point precision. `step_down` turns direct-form
coefficients into reflection coefficients.
"""
