"""What to build: the validated `Spec`, its file format, and the values that follow from it."""

from gapmend._spec.settings import Settings, resolve
from gapmend._spec.spec import Spec, check_spec

__all__ = ["Settings", "Spec", "check_spec", "resolve"]
