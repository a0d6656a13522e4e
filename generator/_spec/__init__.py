"""What to build: the validated `Spec`, its presets and its files."""

from .spec import Spec, check_spec, resolve

__all__ = ["Spec", "check_spec", "resolve"]
