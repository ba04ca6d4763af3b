"""The tuning numbers of the solver for min-max goals."""

SEARCH_SHARE = 0.25
"""The share of the caller's gap tolerance that the choice of the outer job may use up.

A job is not tried if its bound is this near to the best cost. The rest of the tolerance is kept
for rounding the exact solution to floats.
"""
