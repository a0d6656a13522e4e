"""Signal files: audio, NumPy arrays and tables.

A file is read once into channels on disk (`load`), which are filled (`mend`), and is then copied
with only the changed samples replaced. A table goes through `text` and `clock` on the way in,
and `table.rewrite` on the way out.
"""

from .load import Recording, load_signal, read_signal
from .mend import fill_file
from .source import Reading

__all__ = ["Reading", "Recording", "fill_file", "load_signal", "read_signal"]
