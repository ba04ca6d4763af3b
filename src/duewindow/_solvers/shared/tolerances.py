"""The solvers' tolerances, each with its reason. The verifier keeps its own, on purpose.

Nearly all are relative: shares of the numbers that they are compared with. A *careful* sum is one
that carries its rounding error along.
"""

# --- For all solvers ---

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

OFF_GRID = 1e-14
"""How far a number may lie from a grid point, as a share of itself or of the job's time."""

INPUT_ROUNDING = 1e-12
"""How far a user's number may miss a bound or a grid, after a division or a trip through text."""

NUDGES = (1e-15, 1e-14, 1e-12)
"""Shares of the total work, or of a job's time, by which a mix of plans may overshoot an edge."""

TINY = 1e-300
"""Stands in for a divisor of zero, where the quotient is then unused or multiplied by zero."""

# --- For the assignment of jobs to position weights ---
# A linear job takes its longest time or its shortest, and to *flip* it is to change that choice.
# The *potential* is the dual solution, and a job's *regret* is what a flip would gain by it. A
# *rank* is a place in the sorted weights.

REGRET_NOISE = 4 * SUM_NOISE
"""The final check sums the potential anew, so it forgives more than the repair step leaves."""

NEGLIGIBLE_REGRET = 1e-14
"""Regrets that add up to this share of the bound are not worth a third round of repair."""

FLIP_MARGIN = 1e-13
"""On a grid, a flip must gain this share of its potential, so that tied jobs stay put."""

HALF_RANK = 0.5 + 1e-14
"""A flip moves its own price by half a rank. Just over that, so that tied jobs stay put."""

LEAST_SPAN = 1e-12
"""Jobs whose price barely moves with their rank are compared as if it moved by this share."""

WARM_START_GAP = 1e-12
"""Potentials this near to optimal leave SciPy nothing to search, so better ones save no time."""

SAME_COST = 1e-12
"""Two plans whose net costs differ by this share are equally cheap, so a tie rule may choose."""
