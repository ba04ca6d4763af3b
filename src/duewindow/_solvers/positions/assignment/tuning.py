"""The numbers that steer the assignment solvers, each with its unit and its reason.

They decide how long a solve takes, and which of several equally good plans it returns. None can
make a bound false. Those for degenerate problems are in ``degenerate/tuning.py``, and allowances
for rounding error in ``shared/tolerances.py``.

Each job is either compressed or not, and to *flip* it is to change that. The *count* at a time is
the number of jobs that are longer. A job's *regret* is what a flip would gain at the present dual
prices, the *potential*. It is *unfixed* if it would have regret after the counts moved by some
*radius*. Counts and radii are measured in ranks, which are indices into the sorted weights.
"""

# ---- The order of the steps, in flow.py

SMALL_JOBS = 48
"""Up to this many jobs, or unfixed jobs, the exact repair is quickest with no heuristic first."""

COLD_START_ERROR = 1 / 4
"""How far the counts are presumed to be off at first, as a share of the jobs. It sizes the
descent's first batches of flips."""

WARM_START_ERROR = 1 / 64
"""The same, for choices that were optimal under similar weights, and so have less far to go."""

LEAST_RADIUS = 3
"""The first radius after the descent, in ranks. A wider one gives the repair more jobs, and a
narrower one more often misses a job, which costs another round."""

RADIUS_GROWTH = 4
"""The factor by which a radius grows when it proves too narrow. Each try is a pass over all jobs,
so it grows fast."""

FEW_UNFIXED_PER_ROOT = 0.5
"""Times the square root of the number of jobs. Repairing this many unfixed jobs costs less than
the pass over all jobs that would find them again after a heuristic."""

MAX_REFINEMENTS = 16
"""The most rounds of heuristics before one repair. They need not converge, so they need a limit."""

SINGLE_FLIP_RANKS = 2
"""Single flips are tried if some regret is worth more than this many ranks. A flip moves its own
price by one rank, so smaller regrets leave it little to gain."""

TRADE_ABOVE = 1000
"""More unfixed jobs than this are flipped in pairs first. The repair's time can grow with the
square of their number, and that of pairing only as a sort's does."""

MOST_UNFIXED = 6000
JOBS_PER_UNFIXED = 100
"""With over ``MOST_UNFIXED`` unfixed jobs, and over one in ``JOBS_PER_UNFIXED`` of all, the problem
counts as degenerate. The repair could take quadratic time, so it is not tried first."""

FEW_NODES = 64
"""Unfixed jobs with at most this many distinct times are quick to repair however many they are,
since no shortest path can be longer."""

MOST_POTENTIAL = 64.0
"""Times the cost. A higher potential has so much rounding error that it could hide a regret."""

GAP_AIM = 0.5
"""The share of the gap asked for at which the engine stops. The rest is left to its caller."""

# ---- The descent on a grid, in descent.py

MAX_CELLS = 1024
"""The most cells of the grid. More give truer prices, but each repricing passes over them all."""

MAX_SWEEPS = 60
"""The most sweeps over the jobs. This is a safeguard, since sweeps also end when they stall."""

SWEEP_BLOCKS = 4096
"""A sweep visits the jobs in this many blocks, in a scattered order. That breaks up any order in
the input, while memory is still read in runs."""

BATCHES_PER_RADIUS = 64
"""Prices are updated after each batch of flips. A batch is the counts' error divided by this, so
that stale prices add little to that error."""

BATCHES_PER_SWEEP = 2048
"""A batch is at least the last sweep's flips divided by this, which limits the repricings."""

SAMPLE_ABOVE = 64
"""A batch of more flips than this is priced from a sample of the weights, half a batch apart. Its
prices are no more exact than that anyway, and the sample stays in the cache."""

FEW_FLIPS = 4
"""A sweep with fewer flips is the last. The exact repair does the rest."""

STALLED = 0.7
"""A sweep with over this share of the last one's flips has stalled: tied jobs flip to and fro."""

BATCH_DECAY = 0.75
LEAST_BATCH = 0.1
"""After a stall, one last sweep multiplies its batch by ``BATCH_DECAY`` at every repricing, which
damps the swings. It ends at ``LEAST_BATCH`` flips, so that its last few are priced one by one."""

MOST_RADIUS_FALL = 16
"""The counts' presumed error falls by at most this factor in a sweep, so that one quiet sweep does
not drop jobs that are still in doubt."""

SPARE_BATCHES = 2
SPARE_RANKS = 2
"""Added to that error before jobs are dropped, for stale prices and for the grid's averaging."""

# ---- Single flips and pairs of flips, in refine.py

REFINE_PASSES = 8
"""The most passes in one round. After that, the unfixed jobs are found anew at true prices."""

JOBS_PER_LAST_FLIP = 2000
"""A pass that flips at most one job in this many is the last, since another would gain little."""

MOST_FAILED_TRADES = 64
"""This many failed pairs in a row end a round. Pairs come best first, so the rest promise less."""

JOBS_PER_CALL = 1 << 20
"""The jobs that one call of a kernel visits. Python sees Ctrl-C only between calls."""

# ---- The passes over all jobs, in unfixed.py and proof.py

GATHER_BLOCK = 512
"""Potentials are fetched for this many jobs at once, so that cache misses overlap."""

MOST_MARGINS = 8.0
"""A regret is reported as a multiple of its job's margin, up to this. A margin may be zero."""

# ---- The exact repair, in repair.py

WORK_PER_CALL = 5_000_000
"""The arcs that one call scans. Python sees Ctrl-C and the clock only between calls. A problem
that needs a second call is tried as a degenerate one first."""

MEMO_SLOTS = 8
"""The costs remembered for each segment of the line, whose flow tends to move to and fro among a
few values. It must be a power of two."""

# ---- Cost matrices, in hungarian.py, batch.py and convex.py

MAX_MATRIX_JOBS = 30_000
"""The most jobs for which a matrix is built. It then takes 7.2 GB."""

ENTRIES_PER_CALL = 1 << 22
"""The entries that one call of a kernel handles. Python sees Ctrl-C only between calls."""

INTERRUPTIBLE_JOBS = 500
"""With more jobs, SciPy runs on another thread so that Ctrl-C is answered. With fewer, it is done
too soon to be worth a thread."""

RESPONSE_ROUNDS = 12
"""Rounds of averaged best responses for each matrix of a batch. Each is linear in the jobs, and
better potentials shorten SciPy's cubic search."""

CONVEX_ROUNDS = 13
"""The same for convex jobs, where each round is a pass over the matrix."""

EXCHANGE_EVERY = 4
"""Neighbour exchanges can take many passes, so only one of this many rounds tries them. The first
and the last of ``CONVEX_ROUNDS`` do."""
