"""Filling whole signals and files on a desktop. The code generator needs none of it."""
