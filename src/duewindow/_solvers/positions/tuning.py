"""The tuning numbers of the solver for prices that all jobs share.

Most serve the search that a restrictive window needs: one whose given start is early, or whose size
is fixed. They trade time against the quality of plans and bounds, and a bound is true at any
values. The *gap* is the best plan's cost less the best bound.
"""

from duewindow._model.result import PROVEN

# --- The search over Lagrange multipliers ---

ENGINE_SHARE = 0.25
"""The share of the gap tolerance that one assignment may leave. The rest is for the search."""

PRECISION_SHARES = 100
"""The multipliers are searched to the tolerance divided by this, so that they add little gap."""

INNER_START_SHARES = 4
"""If multipliers of 0 would let a job last forever, they start at their limits divided by this."""

# --- Swaps that make a plan fit the window ---

SWAP_DISTANCE = 8
"""How many ranks apart two jobs may be to swap. Near ranks have near weights, so that is cheap."""

SWAP_PRICES = (PROVEN, *(2.0**k for k in range(-10, 1)))
"""What a swap may cost, pass by pass, for each time unit of misfit that it removes.

They are shares of the prices of earliness and tardiness together. They rise, so that the cheapest
swaps come first.
"""

SWAP_ROUNDS = 3
"""How often, from one start, swaps and a new choice of resources may take turns."""

# --- The last resorts for small problems ---

SMALL_JOBS = 30
"""Up to so many jobs, a gap that is left goes to HiGHS, and then to an enumeration of orders."""

ALWAYS_CLOSED_JOBS = 20
"""Up to so many jobs, HiGHS may search its whole tree."""

HIGHS_NODES = 300
"""With more jobs it gets so many nodes, times the effort. A count makes runs repeat exactly."""

MOST_LISTED_ORDERS = 50_000
"""The most orders that are enumerated, which bounds the memory. The most promising are kept."""

MOST_PRICED_ORDERS = 100
"""The most orders that are priced exactly. Each takes a search over the multipliers."""
