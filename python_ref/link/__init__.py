"""From packets as a link delivers them to a steady stream. Nothing here knows of any method.

Read `reorder` first: it turns sequence numbers into places in the stream.
"""
