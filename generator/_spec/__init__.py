"""What to build: the validated `Spec`, its file format, and the values that follow from it."""

from .settings import Settings, resolve
from .spec import Spec, check_spec

__all__ = ["Settings", "Spec", "check_spec", "resolve"]
