"""The tuning numbers of a plant's bound. The bound is true at any values.

The unit of *work* is about one nanosecond of one core: a look at one label, in one *pass* over a
grid. Work is counted, not timed, so that a solve repeats exactly.
"""

# --- The grids ---

WORK_A_CELL, WORK_A_PAIR, WORK_A_CHANGE = 8, 0.6, 0.8
"""A pass's work at each end: for each option, each pair in a family, and each pair of families."""

ITEMS_A_CELL = 10
"""When it is decided whether a pass is worth a second thread, a cell counts as so many items."""

MOST_PASS_WORK, MOST_CELLS = 6e8, 1.2e7
"""The finest grid has at most so much work in a pass, times the effort, and so many cells."""

FINEST_UNITS_A_JOB = 512
"""A rounded grid divides the mean job into at most so many units. More would gain nothing."""

LEAST_UNITS_A_JOB = 24
"""With fewer, rounding down loses so much that the bound is not worth its time."""

MOST_LENGTHS = 6
"""A job that can be compressed gets about so many lengths, unless the grid can be exact."""

MOST_EXACT_LENGTHS = 30
"""On an exact grid it needs one for each unit. That is allowed up to so many, on average."""

COARSEST_UNITS_A_JOB, REFINEMENT = 8, 2.5
"""The first guess divides the mean job into so many units. Each next is finer by this factor."""

MOST_GUESSES = 2
"""More would add little, since the true grid follows."""

WORK_A_GRID, MOST_PASSES, LEAST_PASSES = 5e8, 400, 20
"""The work on each grid, times the effort. A guess on which that buys too few passes is skipped."""

HORIZON_MARGIN = 2
"""A grid reaches so many mean jobs beyond the best plan's last end."""

# --- The ascent ---

FIRST_SCALE, LEAST_SCALE, MOST_SCALE = 0.1, 1e-4, 2.0
"""The multiple of Polyak's step length: at first, and its range."""

RESTART_SCALE = 0.02
"""On each new grid, it starts again from at least this."""

SCALE_GROWTH, SCALE_DECAY = 1.1, 0.965
"""Its change after a step that gains and could have gone further, and after one that does not."""

LEAST_SHARE, MOST_SHARE = 0.02, 0.2
"""The range of the share that each new subgradient has in the moving mean."""

LEAST_GAP = 0.002
"""Steps aim at least this share of the plan's cost higher, since a guess may pass that cost."""

LEAST_NORM = 1e-6
"""A direction counts as at least this long, squared, so that a step stays finite."""

ROUND, LEAST_PROGRESS = 50, 0.01
"""The ascent on a grid ends once so many passes close less than this share of the gap."""

# --- The exact step on one machine ---

MOST_ARCS, MOST_ARCS_EFFORT = 6_000_000, 4
"""The most arcs in the explicit graph, times an effort of up to the second number."""

REACH_SHRINKING = 0.6
"""While the graph is too large, the part of the gap that it covers shrinks by this factor."""

LEAST_REACH = 0.05
"""It is given up once that is less than this share."""

PROOF_WORK, PROOF_JOBS, BOUND_WORK = 1e10, 50, 1.5e9
"""The exact step's work: up to so many jobs, where a proof is likely, and for more."""

# --- Plans from the bound ---

BEAM_REACH, MOST_BEAM_ARCS = 0.04, 4_000_000
"""Linked paths lie at most this share of the plan's cost above the cheapest; and their arcs."""

BEAM_GAP_REACH = 0.3
"""They reach this share of the gap, if that is more."""

FIRST_BEAM_WIDTH, BEAM_GROWTH = 150, 4
"""The partial plans in the first beam on a grid, and the factor by which each next is wider."""

BEAM_WORK, LAST_BEAM_WORK = 2.5e8, 1.5e9
"""The work of all beams on a guess, and on the true grid in place of a hopeless exact step."""

HOPELESS_GAP = 0.06
"""Beyond `PROOF_JOBS`, the exact step is hopeless from this share of the cost on."""

MENDING_WORK_A_JOB, MENDING_HEAT = 3e4, 0.006
"""The annealing of each plan that a beam finds. It is cool, so that the batches stay."""
