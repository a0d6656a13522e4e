"""The methods of the 2006 paper, which learn direct-form coefficients and may become unstable.

Read `direct_kalman` first (section 5), then `substituting` (section 3, with no Kalman filter).
Each takes one of three identifiers: `rls`, `lms` or `tracker`. `direct` is what all three share,
and `factored` is the recursion of the first and the last.
"""
