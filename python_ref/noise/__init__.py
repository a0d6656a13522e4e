"""Samples that arrive with noise on them, and dropouts that nobody marked.

Read `noisy` first: the Kalman filter for such samples. `denoising` gives it the adaptive lattice's
model, and `robust` gives it the fixed ARMA model and the gate of Hung and Chen. `decay` is the
exponential that both need.
"""
