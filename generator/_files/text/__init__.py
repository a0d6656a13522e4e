"""From a text file's bytes to its cells."""
