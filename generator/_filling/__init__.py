"""Filling signals from Python: as they stream, or whole."""
