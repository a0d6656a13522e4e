"""Simulated loss, and what each fill brings back: `evaluate` and `tune`."""
