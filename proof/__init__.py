"""Proves with Frama-C that the generated C has no run-time error."""
