"""The numbers that steer the search under a cap. No bound depends on them for its truth.

The *scale* multiplies every resource price, and each *point* is one solve at one scale. As the
scale moves, a linear job *jumps* between its longest and its shortest time.
"""

# The search for the scale

MOST_POINTS = 60
"""Solves in one search of the scale. It guards against a search that rounding keeps open."""

FIRST_LEAP = 4.0
"""The factor on the scale while all points lie on one side of the cap. Each leap squares it."""

WIDEST_SCALE = 1e40
"""Scales stay between this and its inverse, well inside what the verifier accepts."""

WIDE_BRACKET = 64
"""While the scales on the two sides differ by more than this factor, they are bisected."""

LONGEST_LOG_STEP = 200.0
"""The most that a secant step adds to the scale's logarithm, so that ``exp`` cannot overflow."""

INNER_GAP_DIVISOR = 8
"""An inner solve aims at the user's gap over this, which leaves most of it to the outer search."""

SCALE_GAP_DIVISOR = 100
"""The scale is searched until the bound can gain no more than the user's gap over this."""

COARSE_JOBS = 100
WHOLE_JOB_GAP = 0.01
"""Whole jobs leave a gap of about 1/n² anyway. So from ``COARSE_JOBS`` linear jobs on, the scale is
searched only to ``WHOLE_JOB_GAP``/n², or to the gap of an inner solve if that is wider."""

# Filling the cap

KEPT_POINTS = 8
"""The points nearest to the cap that are kept. Each holds a whole plan."""

PROBE_JUMPS = (3, 12)
"""More points are taken about this many jobs' jumps to each side of the cap."""

SCALE_PER_JUMP = 4
"""A probe assumes that one of n jobs jumps each time that the scale moves by this share over n."""

SUBSET_JOBS = 16
"""The jobs nearest to jumping, of which every subset is tried. That takes 2 to this power sums."""

FITTED_JOBS = 50_000
"""Up to this many jobs, an order gets its very best resources, which takes many passes."""

OVERSPEND_DIVISOR = 4
"""Where no such fit follows, a cost limit is met by overspending by the user's gap over this."""

# Branch and bound

BRANCH_SOLVES = 4000
BRANCH_JOBS = 1000
"""At an effort of 1 it may take ``BRANCH_SOLVES`` solves, and beyond ``BRANCH_JOBS`` jobs fewer in
proportion, so that its time stays about the same."""

PROVEN_JOBS = 200
GOOD_ENOUGH_GAP = 4e-6
"""Beyond ``PROVEN_JOBS`` jobs it stops at this gap, unless the effort is above 1."""

NODE_GAP_DIVISOR = 10
"""A node's scale is searched until its bound can gain no more than the wanted gap over this."""

NODE_LEAP = 8
"""A node starts at its parent's scale, which is near. So its first leap is 1 + this/n."""

SPLIT_SHARES = (0.05, 0.95)
"""A job's range is split between these shares of its jump, so that both halves shrink."""
