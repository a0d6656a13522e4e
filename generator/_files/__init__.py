"""Signal files: audio, NumPy arrays and tables.

A file is read once into channels on disk (`load`), which are filled (`mend`), and is then copied
with only the changed samples replaced. A table goes through `text`, `layout`, `rows` and `columns`
on the way in, and `rewrite` on the way out.
"""

from gapmend._files.load import Recording, read_signal
from gapmend._files.mend import fill_file
from gapmend._files.source import Reading

__all__ = ["Reading", "Recording", "fill_file", "read_signal"]
