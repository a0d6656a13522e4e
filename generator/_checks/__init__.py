"""Evidence about generated C: that it equals the reference, and what it costs."""
