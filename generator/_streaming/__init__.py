"""The generated C's calls from Python (`Stream` and `Receiver`), and the classic fills."""
