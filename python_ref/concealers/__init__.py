"""The methods that fill whole lost packets.

Read `concealer` first. It keeps a `history`, does its work when a loss begins, and fades a fill by
an `envelope`. `arithmetic` lets one source serve float and fixed point. Three methods build on it:

    speech     one voice           pitch_search, lpc; with comfort noise, background and comfort
    audio      music               spaced_lpc, lpc, steering
    pattern    ECG and the like    matches, distance

`ranking` keeps the best few candidates of a search. `packet`, with its `pitch_tracker`, stands
apart: it runs the lattice all the time, so that every call costs about the same.
"""
