"""The zone solver's tuning numbers, each with its unit and its reason.

They trade time against the quality of the plan and of the bound. None of them can make a bound
false. Work is counted and never timed, so that results repeat. The amounts are those for
``effort=1``. The headings name the files that use them.
"""

# ---- The convex relaxation: options.py, relaxation.py, cases.py ----
# Its work is counted in *jobs priced*: one pass over n jobs is n of them.

MOST_CELLS = 2048
"""Cells in each zone's curve. More give a closer bound, but a larger tree and certificate."""

SAMPLED_RATIOS = 1 << 16
"""Jobs whose ratios place the knots. Quantiles need no more, and a full sort would be slow."""

TAIL_KNOTS, KNOTS_BEYOND_SAMPLE = 64, 8
"""Extra knots among the highest ratios, which lie far apart, and above those of a sample."""

PENALTY = 2.5
"""The augmented Lagrangian's penalty, as a multiple of how fast work raises an option's price."""

SWEEPS = 8
"""Sweeps over the jobs in doubt, before a pass over all jobs chooses them anew."""

REGRET_FALL = 30
"""Those sweeps end once the regret has fallen by this factor: other jobs then matter more."""

SAMPLED_MARGINS, SPARE_JOBS = 1 << 14, 16
"""Jobs sampled to find those in doubt without a full sort, and how many more are always taken."""

JOBS_A_SWEEP = 1 << 20
"""Jobs in one call of the kernel. Python sees Ctrl-C and the clock only between calls."""

MOVE_WORK, PASS_OVERHEAD = 8, 4000
"""What a job's turn in a sweep counts for, and Python's share of a pass, in jobs priced."""

DESCENT_WORK, DESCENT_WORK_A_JOB = 3e6, 50
"""Jobs priced for one window, in all or for each job. The larger counts. Ties descend slowly."""

ERROR_MARGIN = 4
"""A bound's error is only an estimate, so decisions allow for this many times as much."""

TOLERANCE_FACTOR = 0.02
"""The relative error allowed, times n². Whole jobs cost about 1/n² more than split ones anyway."""

LEAST_TOLERANCE, MOST_TOLERANCE = 4e-9, 1e-5
"""Its range. The cells' own error exceeds the first, and few jobs reach the second cheaply."""

SAMPLE_JOBS, SAMPLE_ABOVE = 20_000, 80_000
"""With more jobs than the second number, a sample of about the first gives the starting duals."""

CLEAR_TOLERANCES = 100
"""Duals guessed from the sample will do if their value is this many tolerances above the goal."""

DISTANCE_ERROR_DIVISOR = 100
"""Far from the best window, the error may be the relative distance squared, divided by this."""

EXEMPTION_STEP, MOST_EXEMPTIONS = 3, 30
"""The factor by which the exemption's price falls, and how often. Each try is a relaxation."""

NEGLIGIBLE_EXEMPTION = 1e-3
"""A share of the bound. No lower price could gain more than this, so none is tried."""

# ---- Boxes of windows: boxes.py ----

BOX_WORK, BOX_WORK_A_JOB = 1e8, 70
"""Jobs priced for all boxes: a fixed amount, and more for each job so that large problems start."""

LEEWAY = 0.25
"""A share of the gap. A box this far below the relaxation's value widens the gap only a little."""

SHRINK = 6
"""A cut lies the box's width over this from the best window, where boxes must be smallest."""

TUNING_POINT, CUT_POINT = 0.3, 0.4
"""Shares of a box's width, from the side nearer the best window: the bound is weakest there."""

NARROWEST_BOX = 1e-9
"""A share of the whole range. Splitting a narrower box would only chase rounding."""

# ---- Plans: rounding.py, annealing.py, incumbent.py, ordered.py, split.py ----

ROUNDINGS = 8
"""Attempts to round the relaxation, where no exact step follows to find better plans."""

UNFIXED = 40
"""Jobs that the local search may move: those nearest to break-even. It tries all their pairs."""

LOCAL_SEARCH_WORK = 4e6
"""Trials of the local search times the number of jobs, since a trial takes linear time."""

LEAST_TRIALS = 100
"""With fewer trials left, the local search is skipped. So large a problem loses little by that."""

MOVED_JOBS_A_CALL = 4000
"""Jobs that one call of the local search moves, times the number of all jobs. Python sees Ctrl-C
and the clock only between calls."""

MOST_ANNEALED_JOBS = 100
"""With more jobs, one lump sum is too small a part of the cost to be worth annealing."""

WORTH_ANNEALING = 0.001
"""The least gap, as a share of the cost, at which a better plan is worth annealing for."""

FIRST_RUNS, LAST_RUNS, MOST_ANNEALING_EFFORT = 2, 8, 100
"""Runs of annealing before and after the coarse grids, and the most that effort multiplies them."""

STAGES, TRIALS = 20, 100
"""Temperatures in one run of annealing, and trials for each job at each temperature."""

COMPRESSED_STAGES = 10
"""Stages in which every second run keeps all jobs at their shortest, to see how many can fit."""

HOTTEST, COLDEST = 1.0, 1e-3
"""Temperatures, as shares of a job's mean cost. Jobs move freely at first, and hardly at last."""

TRADE_BELOW, NEW_ROLE_BELOW, BALANCE_ABOVE = 0.4, 0.8, 0.9
"""Limits on a uniform draw. Of ten trials, four trade roles, four change one role, and two change
only times. One of those two keeps the sum of the times, which leaves a full window full."""

POLISHED_SPLITS = 6
"""Linear programmes spent on each new best order. There may be many such orders in one search."""

SPLIT_RANGE = 500
"""Jobs by which a split may differ from the best without lump sums. Splits grow as its square."""

SPLITS_A_PIECE = 1 << 16
"""Splits that are bounded between two looks at the clock, or n if that is more."""

MOST_UNDECIDED = 8
"""Jobs that are tried both late and with a later due date. Each doubles the work."""

WIDENINGS, WIDER = 4, 1e3
"""How often, and by what factor, the multipliers' range grows. An impossible split has no best
multipliers, only ever larger ones, so this has to end."""

# ---- The exact step on a grid: grid.py, network.py, ascent.py, branching.py and others ----
# Its work is counted in *entries*: one entry is one option tried at one state of a table.

MOST_GRID_JOBS, MOST_GRID_STEPS = 20_000, 1 << 24
"""The most jobs, and the most grid steps in all their times. These limit the tables' memory."""

MOST_ENTRIES_A_PASS, MOST_GRID_EFFORT = 4e8, 8
"""Durations times grid steps, and the most that effort multiplies it. Each node needs one pass over
all paths, and so does the verifier."""

FINEST_COST_STEP = 1e-9
"""A share of the largest price. Rounding a bound up to a finer step would gain nothing."""

GRID_WORK = 3e10
"""Entries for the whole search, unless it is stopped early."""

SHARE_FOR_EQUAL_PRICES = 0.02
"""Of that work, where all jobs share their prices. Such gaps are tiny, and close soon or never."""

SHARE_BEFORE_ENUMERATION, SHARE_AFTER_ENUMERATION, QUICK_ENTRIES = 2e-5, 0.01, 5e4
"""Of that work, for a few jobs, and the largest pass that goes before the enumeration. A short
search of a small grid mostly beats it, and a first run can do that much without compiling."""

CROSSING_WORK, STATE_WORK, OPTION_WORK, DILATION_WORK = 8, 2, 50, 8
"""Entries counted in a pass for one place of a crossing job, one state, one option or job, and one
number of the r-algorithm's matrix. These loops are slower than the vectorised one."""

GRAPH_WORK, REPAIR_WORK, TRIAL_WORK_A_JOB = 1e6, 3e5, 60
"""Entries counted for Python's share of a graph and of a repair, and for one trial of a repair."""

WORK_A_CALL = 1e8
"""Entries in one call of the kernel. Python sees Ctrl-C and the clock only between calls."""

REGRET_IN_GAPS, BAND = 2, 4
"""The steps first keep to options whose regret is at most this many gaps, and to states within
this many longest times of the relaxation's. A better plan seldom needs any others."""

MISLED_SHARE = 0.25
"""If the options left out cost the bound more than this share of its gap, both limits double."""

FIRST_DUAL_GAPS = 2
"""A first dual is at most this many gaps above its job's cheapest option, to keep it finite."""

MOST_ASCENT_STEPS = 3000
"""Subgradient steps in one ascent, in case the bound creeps up for ever."""

MOMENTUM = 0.6
"""The share of the last direction that the next one keeps, which damps zigzagging."""

LEAST_PROGRESS = 1e-3
"""A step that closes less than this share of the gap counts as stalled."""

PATIENCE = 20
"""Stalled steps before the length halves. Below the root it is half that: the duals start warm."""

SHORTEST_STEP = 0.05
"""A share of Polyak's step length. Once steps are shorter, the search branches instead."""

NEWEST_WEIGHT = 0.03
"""The weight of the newest path in the averages, which thus reflect the last thirty or so."""

MOST_DILATED_JOBS = 100
"""The r-algorithm is used up to this many jobs, since each of its steps takes O(n²) time."""

DILATION, FIRST_STRIDE, STRIDE_GROWTH = 2.5, 0.3, 1.2
"""The r-algorithm's factor across a ridge, its first step as a share of the gap, and the factor by
which steps grow while the bound still rises along them."""

MOST_MISUSED, TRIALS_A_MISUSED_JOB = 12, 100
"""A path that misuses more jobs is too far from a plan to repair. Each such job earns trials."""

LUMP_STAKE = 0.1
"""A lump sum in doubt is branched on first if it makes up this share of the node's shortfall."""

MOST_TIME_SCORE = 0.4
"""The top score of a branch on a time, so that a role which half of the paths take goes first."""

LEAST_ROLE_SCORE = 1e-3
"""The score of a role that all paths agree on, so that a branch is left when none is in doubt."""

# ---- Stopping the exact step early: forecast.py ----

TRIAL_WORK = 4e8
"""Entries before the search is first judged, so that its pace has had time to show."""

WIDE_GAP, WIDE_TRIAL_WORK = 0.02, 6e9
"""A shortfall above this share of the cost matters to the user, and gets this longer trial."""

DOUBLINGS = 2
"""The pace is taken over this many doublings of the work, since the bound rises in jumps."""

FEW_COST_STEPS = 5
"""Within this many steps of cost, the bound can stand still and then close at once."""

NARROW_GAP = 1e-3
"""Below this share of the cost, a shortfall leaves little to gain but the proof itself."""

NARROW_TRIAL_WORK, NARROW_WORK = 3e9, 1e10
"""Entries for which a narrow gap may stand still, and within which it must then be set to close.
The first is most of the wait for a proof that never comes. OR-Library's hardest instances need
2.5e9 and 8e9, so run `benchmarks/orlib.py` before lowering either."""

# ---- Data on no grid: coarse.py ----

STEPS_IN_MEAN_TIME, FINER = 32, 4
"""The least number of steps in a mean time on the first grid, and the factor to the next grid."""

GOOD_ENOUGH = 0.005
"""The gap, as a share of the cost, below which a finer grid is not worth its greater work."""

COARSE_GAP = 0.001
"""The gap at which the search of a rounded problem stops. Rounding loses more than that anyway."""

# ---- The exact step for a few jobs: enumeration.py ----

MOST_ENUMERATED_JOBS, MOST_SUBSETS = 12, 1 << 16
"""Tables have a row for each subset of the jobs, once for each way to assign later due dates."""

ENUMERATION_WORK, SOLVE_WORK = 4e8, 3e5
"""Entries of tables and of partial sequences in all, and what solving one order counts for."""

FIRST_BEAM, BEAM_GROWTH, WIDEST_BEAM = 200, 5, 100_000
"""Partial sequences kept of each length. A narrow beam finds good multipliers cheaply, and widens
only when it finds no new order. The widest limits the memory."""

ROWS_A_ROUND = 12
"""Orders solved before the tables are extended. Each adds a row that all later rounds pay for."""

MOST_LEVERAGE = 1e4
"""Where a bound's terms are this many times the cost, they are summed in extended precision."""
