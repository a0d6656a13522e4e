"""Reading signal files: audio, NumPy arrays and tables.

A file is read once into channels on disk (`load`). A table goes through `text` and `clock`.
"""

from .load import Recording, load_signal, read_signal, read_signals
from .source import Reading

__all__ = ["Reading", "Recording", "load_signal", "read_signal", "read_signals"]
