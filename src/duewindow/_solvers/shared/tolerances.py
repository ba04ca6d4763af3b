"""The solvers' tolerances, each with its reason. The verifier keeps its own, on purpose."""

LAST_DIGITS = 2.0**-50
"""Four units in the last place: the relative error of a few operations, or of one careful sum."""

SUM_NOISE = 2.0**-47
"""The relative error of a difference between two careful sums, such as two potentials."""

LEAST_GAP = 1e-13
"""The smallest gap worth asking for. A cost and its bound, summed apart, agree no closer."""

PIVOT_NOISE = 1e-13
"""Below this share of its terms, a simplex pivot or share is rounding in a small inverse."""

FIXED_ORDER_GAP = 1e-14
"""A fixed order is a convex problem with cheap steps, so it is solved to the last digits."""

INPUT_ROUNDING = 1e-12
"""How far a user's number may miss a bound or a grid, after a division or a trip through text."""
