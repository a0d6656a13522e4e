"""The methods that fill whole lost packets.

Read `concealer` first. It keeps a `history`, does its work when a loss begins, and fades a fill by
an `envelope`. `arithmetic` lets one source serve float and fixed point. Three methods build on it:

    speech     one voice           pitch_search, lpc; with comfort noise, background and comfort
    audio      music               spaced_lpc, burg, lpc, steering, covariance
    pattern    ECG and the like    matches, distance

`blend`, for sensors, keeps a `history` too, but plans a whole gap at once. Its `rehearsal` weighs
the fills of `matches`, of a straight line and of an `interpolator`, which uses burg and covariance.

`ranking` keeps the best few candidates of a search, and `direct_form` gives a model its taps.
`packet`, with its `pitch_tracker`, stands apart: it runs the lattice all the time, so that every
call costs about the same.
"""
