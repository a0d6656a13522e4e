"""The default method: the adaptive lattice and Kalman filter of Zgheib, Fleury and Lahalle (2008).

Read `LatticeMender.advance` in `adaptive` first: it is section IV-B of the paper, for one sample.

    (2), (3)      reflection to direct-form coefficients     step_up
    (25)          the prediction, and its covariance         adaptive, kalman
    (26)          the correction from a received sample      kalman
    (27), (28)    the Burg lattice's recursion               lattice
    (29)          a lost sample                              adaptive, kalman

`catch_up` makes the lattice wait out a gap, and `held` keeps samples back for `delay`. `block` is
a cheaper lattice, and is not in the paper.
"""
