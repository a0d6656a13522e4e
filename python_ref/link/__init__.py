"""From packets as a link delivers them to a steady stream. Nothing here knows of any method.

Read `slots` first: it holds packets by their position in the stream. `reorder` finds that position
from a sequence number, and `reblock` from a timestamp. `player` then schedules packets against the
loudspeaker's clock. It learns its margin from `jitter` and the sender's clock from `drift`, and
changes its delay through `splicer` and `resampler`. `interleave` is the sender, and `deinterleave`
undoes it. `gap_end` looks past a burst of losses. These modules run once a packet, so they are not
compiled.
"""
