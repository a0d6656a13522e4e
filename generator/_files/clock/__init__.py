"""From stamps and counters to absent rows."""
