"""The generated C's calls from Python (`Stream`, `Receiver`, `Sender`), and the classic fills."""
