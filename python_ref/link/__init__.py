"""From packets as a link delivers them to a steady stream. Nothing here knows of any method.

Read `reorder` first: it turns sequence numbers into places in the stream. `player` then schedules
them against the loudspeaker's clock. It learns its margin from `jitter` and the sender's clock from
`drift`, and changes its delay through `splicer` and `resampler`. `interleave` is the sender, and
`deinterleave` undoes it. These modules run once a packet, so they are not compiled.
"""
