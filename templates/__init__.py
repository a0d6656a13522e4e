"""Jinja templates for the generated C. Each reference module has one of the same name."""
