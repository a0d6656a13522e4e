"""The ARMA fit of a noisy recording, and its searches."""
