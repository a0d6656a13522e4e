"""What bad input raises."""


class GapmendError(ValueError):
    """Bad input or a missing tool. The message is one line, naming the cause and the cure."""


class BrokenCodeError(GapmendError):
    """The C does not build, lacks part of its interface, or crashed."""
