"""The tuning numbers of the timeline solver, which takes jobs with given dates.

They trade time and memory against the quality of plans and bounds. A bound is true at any values.
Work is counted, not timed, so that a solve repeats exactly. The *gap* is the best plan's cost less
the best bound.
"""

# --- steps.py: which steps run, and how much work each gets ---
# The local search's unit of work is about one visit to a job. Its own numbers are in `search/`.

SMALL_PROBLEM = 150
"""Up to so many jobs, the grid is the main means of proof."""

MEDIUM_PROBLEM = 3000
"""Up to so many jobs, work that grows as n² is cheap."""

MOST_SUBSET_JOBS = 15
"""Up to so many jobs, the programme over subsets is the last resort. It takes seconds."""

MOST_SUBSET_STEPS = 4e6
"""In a plant, it is also held to so many subsets times jobs, families and kinds of machine."""

TIE_WEIGHT = 1e-8
"""To break ties, it runs again with all setup time worth this share of the plan's whole cost."""

PLANT_DESCENT_WORK = 2e8
"""The most work for the descent from a plant's first plan."""

PLANT_ANNEALING_WORK = 3e4
"""A plant's first annealing, for each job. It gives the bound a plan to aim at."""

FIRST_DESCENT_WORK = 4e6
"""The descent from the rules' plan. It only has to give the first curve a fair start."""

FIRST_ANNEALING_WORK = 20
"""The annealing that follows for a small problem, times n². It often reaches a bound of 0."""

FOLLOWING_WORK = 5e8
"""The most work for a descent from the order that a curve suggests."""

MIDDLE_WORK_A_JOB, WARM = 2e4, 0.02
"""The annealing before the grid, and its heat. It is mild, to keep what the curve has found."""

MOST_CELLS, MOST_CELL_EFFORT = 1.2e7, 2
"""The most cells in an exact grid, times an effort of up to the second number. It bounds memory."""

ROUNDED_CELLS, ROUNDED_CELLS_A_PAIR, MOST_ROUNDED_EFFORT = 2e6, 1000, 8
"""The cells of a rounded grid: at most the first, or the second times n², times the effort."""

PROOF_WORK, BOUND_WORK = 2e10, 1e9
"""The grid's work where a proof is likely, and where it can only raise the bound."""

WIDE_GAP = 0.02
"""From this share of the cost on, a gap is worth finer curves and a longer search."""

# --- grid/: the exact step, by shortest paths on a grid of times ---
# Its unit of work is one visit to a node or an arc.

FINEST_COST_STEP = 1e-10
"""The share of a plan's cost that all jobs together may lose by rounding down to whole steps."""

BARRED_CELLS_A_CELL = 4
"""So many cells outside a job's release and deadline count as one: they never become nodes."""

UNIT_GROWTH = 1.1
"""The factor by which a rounded grid's unit grows until it fits. Small, to keep the grid fine."""

ARCS_A_NODE = 4
"""Labelling one node, or one time, counts as the work of visiting so many arcs."""

ARCS_A_CALL = 5000
"""The Python code around one shortest path counts as the work of visiting so many arcs."""

ARCS_A_MOVE = 8
"""One unit of the local search's work counts as visiting so many arcs."""

MOST_ARCS = 40_000_000
"""The most arcs in a graph, which bounds the memory."""

LEAST_PASSES = 50
"""A graph is built only if the work that is left pays for so many passes over its arcs."""

ENDS_A_BATCH = 2000
"""So many end times are linked between two looks at the clock."""

NODE_ROUND, NODE_PROGRESS = 12, 0.05
"""Without arcs, a round of so many subgradient steps must close this share of the gap."""

ARC_ROUND, ARC_PROGRESS = 20, 0.02
"""The same with arcs. It is more patient, since only splitting is left after it."""

STEP_GROWTH, LONGEST_STEP = 1.1, 2.0
"""A better bound lengthens the subgradient step by this factor, up to this multiple of Polyak's."""

STEP_DECAY, FAILURES_A_DECAY = 0.7, 4
"""The step shrinks by this factor after so many steps in a row that gave no better bound."""

PRUNE_AFTER = 0.1
"""Pruning costs two passes, so it waits until the bound has risen by this share of the gap."""

POOR_PRUNING = 0.9
"""A pruning that leaves this share of the network, or more, doubles the wait for the next."""

TOLERANCE_SHARES = 4
"""The grid aims at the gap tolerance divided by this, which leaves room for rounding."""

ROUNDING_LOSS_SHARES = 3
"""A rounded grid stops once its own gap is below what the rounding loses, divided by this."""

SMALL_GRAPH = 1_000_000
"""While a pass takes less work than this, splitting aims to close the whole gap at once."""

FIRST_REACH = 0.3
"""A larger graph aims at this share of the gap first: the work grows exponentially with it."""

REACH_GROWTH, LAST_REACH_GROWTH = 1.5, 1.8
"""Each round aims the first factor further, or at the whole gap if that is within the second."""

MOST_WORK_GROWTH = 10
"""The next round's work is forecast from the last two, but at no more than this factor."""

SEARCH_SHARE = 0.3
"""Local search from the paths gets this share of the work on bounds. Better plans prune more."""

LEAST_SEARCH_WORK = 2
"""That search waits until it has this much work, times n², since one descent tries all pairs."""

ROUNDED_PATH_WORK = 4e6
"""The local search's work on the best order of a rounded grid, which may not be the true best."""

FIRST_BEAM_WIDTH, BEAM_GROWTH = 100, 4
"""The partial plans in the first beam search, and the factor by which each later one is wider."""

BEAM_WORK = 2.5e8
"""The work of all beam searches together, times the effort."""

BEAM_OVERSAMPLING = 4
"""For each place in the beam, so many extensions are also judged by the jobs that they leave."""

MOST_EXTENSIONS = 2000
"""The most ways in which one partial plan is extended. Only long idle times offer so many."""

ARCS_A_LEVEL, ARCS_AN_EXTENSION = 80_000, 60
"""A level of the beam counts as visiting so many arcs, and sorting one extension as so many."""

# --- price/: the Lagrangian bound of a price on the machines' time ---
# Its unit of work is one job at one knot of the price curve.

ROUGH_KNOTS, ROUGH_PRECISION = 32, 0.02
"""The knots of a fit that only starts the grid, and the share of the bound that it may miss."""

USUAL_KNOTS, USUAL_PRECISION = 128, 0.001
"""The same for a fit whose own bound counts."""

JOBS_FOR_MORE_KNOTS = 600
"""A medium problem with more jobs starts with twice the knots, so that each covers few jobs."""

MOST_KNOTS, MOST_JOBS_TIMES_KNOTS = 1024, 3e7
"""The knots double up to these limits, since a Newton step takes the cube of their number."""

LEAST_KNOT_GAIN = 1 / 8
"""They double only if the last fit has raised the bound by this share of the gap that is left."""

MOST_JOBS_FOR_TWO_ORDERS = 300_000
"""With more jobs, only one order is made from a curve. Two differ little, and take seconds."""

FIT_WORK = 3e9
"""The most work for one fit of the curve."""

EXACT_BOUND_BATCH, SMOOTH_BOUND_BATCH = 5_000_000, 2_000_000
"""The work between two looks at the clock, for the exact bound and for the smoothed one."""

FIRST_KNOTS = 16
"""A fit starts with so many knots, where Newton steps are cheap, and doubles them."""

FIRST_TEMPERATURE_SHARES = 16
"""The first temperature is the scale of the prices divided by this."""

COOLING_WITH_KNOTS, COOLING = 2, 2.5
"""The temperature falls by the first factor when the knots double, and later by the second."""

REHEATING = 4
"""A fit that goes on from a coarser one starts so much warmer, so that prices can move again."""

MOST_LEVELS, MOST_NEWTON_STEPS = 40, 20
"""The most levels in a fit, and steps in a level. They end a fit that does not converge."""

SAMPLE_JOBS, SAMPLE_GROWTH = 4000, 8
"""So many jobs stand for all at first. The sample grows by this factor when it is too coarse."""

SAMPLE_ERROR = 2
"""A sample of k jobs is taken to misjudge the bound by this share, divided by √k."""

SETTLED_SMOOTHING = 0.05
"""Knots follow the curve until smoothing takes only this share off the bound."""

SPARSE_KNOTS = 1.5
"""Knots are also placed anew while there are fewer than asked for, by more than this factor."""

LEAST_BOUND = 1e-3
"""Smoothing is judged against at least this share of the plan's cost, as the bound may be 0."""

KNOT_MARGIN, LONG_GAP = 4, 3
"""A *margin* is so many mean spacings of the knots. A pause counts as so many margins at most."""

PRICE_CHANGE_WEIGHT = 2
"""For each knot that is placed by the plan's work, so many go where the price changes."""

FIRST_DAMPING, LEAST_DAMPING, MOST_DAMPING = 1e-2, 1e-9, 1e6
"""The multiple of the damping matrix that is added to the Hessian: at first, and its range."""

GOOD_GAIN, DAMPING_FALL = 0.6, 5
"""A step that gains over this share of its predicted gain divides the damping by this factor."""

POOR_GAIN, DAMPING_RISE = 0.2, 8
"""A step that gains at most this share of its predicted gain multiplies the damping by this."""

NEGLIGIBLE_GAIN = 0.005
"""A level ends once a step promises only this share of what smoothing takes off anyway."""

WIDEST_DAMPED_CELL = 4
"""A cell is damped as if at most so many median widths wide, so that long pauses stay free."""

DIAGONAL_BOOST = 1.0001
"""The factor on the damping matrix's diagonal. Without it, a shift of all prices is undamped."""

SHORT_JOB_SHARES = 100
"""A job is smoothed as if it took at least the mean time divided by this, even if it takes 0."""

NEGLIGIBLE_TEMPERATURES = 14.0
"""An option that costs so many temperatures more than the best weighs under 1e-6, and is cut."""

FEW_OPTIONS = 24
"""A job's Hessian costs the square of its options. With more, it counts only in a sample."""

HESSIAN_SAMPLE = 2000
"""The most jobs in that sample."""

WIDE_CELL = 8
"""In a cell narrower than so many of its own times, a job gets an option between the knots."""

# --- timing/: the best timing of a fixed order, and the programme over subsets ---
# A *row* is one linear piece of a cost function.

FEW_JOBS = 12
"""Up to so many jobs, the programme over all 2ⁿ subsets is the first thing to try."""

FEW_PLANT_JOBS = 10
"""The same in a plant, where there is a function for each last family and each kind of machine."""

MOST_INTERPRETED_JOBS, MOST_INTERPRETED_IN_PLANT = 9, 6
"""With more jobs, plain Python takes longer over the subsets than compiling does."""

SUBSETS_A_BATCH = 256
"""So many subsets are solved between two looks at the clock."""

FIRST_ROWS_A_SUBSET, FIRST_ROWS = 8, 64
"""The room, in rows, for each subset and for one function. It doubles whenever it runs out."""

MOST_SUBSET_ROWS = 20_000_000
"""The most rows for all subsets. With the spare array of that size, they take about 1 GB."""

CONVEX_TIMING_WORK = 4e8
"""The jobs times kinks of one timing. Past it, neighbouring slopes are averaged, at some cost."""

THOROUGH_TIMING_WORK = 3e10
"""The same for a timing that the user asks for by itself. It is exact up to 100,000 jobs."""

CONVEX_TIMING_BATCH = 1e8
"""The jobs times kinks between two returns to Python, which alone can see Ctrl-C."""

LEAST_KINKS = 64
"""A function may keep so many kinks, however many jobs share the work."""

WORK_A_ROW = 3000
"""One row of the exact timing counts as so much of the convex timing's work."""

ROWS_A_JOB = 20
"""In the exact timing, a job's turn in Python takes as long as so many rows."""
