"""Filling whole signals from Python."""
