"""From a spec to C on disk."""
