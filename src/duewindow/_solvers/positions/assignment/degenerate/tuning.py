"""The numbers that steer the solver for degenerate cores, each with its unit and its reason.

A *core* is a large set of jobs at break-even between their two times. It is relaxed so that jobs
may be short in part, solved by an augmented Lagrangian method with Newton's method inside, and
rounded. These numbers decide how soon that meets the gap asked for. None can make a bound false.

The relaxation's duality gap has two parts. The *regret* is what the jobs would gain by choosing
anew at the dual prices. The *line gap* is what Newton's method has yet to remove. The *count* at a
time is the number of jobs that are longer, and is measured in ranks of the sorted weights. A
cell's *curvature* is the second derivative of its cost by its count.
"""

# ---- The rounds of solving and rounding, in ../flow.py

CORE_ROUNDS = 4
"""The most rounds. Each starts from the last one's choices. Then the exact repair takes over."""

CORE_RADIUS = 1 / 512
CORE_LEAST_RADIUS = 12
"""The core holds the jobs that could change their choice if the counts moved by this share of all
jobs, plus this many ranks. The descent leaves the counts nearer than that."""

ROUNDING_LOSS = 2.0
"""Divided by n², the least relative gap at which rounding is likely to succeed. It moves counts by
about one in n, and the cost is quadratic in that."""

CORE_AIM = 0.35
"""The share of the gap asked for that the relaxation may leave. Rounding then adds to it."""

TAIL_ENDS = 4000
"""The jobs with a time among this many longest are solved exactly, since rounding one of them can
cost more than the gap. They must be few enough for the exact repair to be quick."""

NEAREST_JOBS = 2000
"""So are this many jobs nearest to break-even, if the weights rise in wide steps."""

# ---- Cells, in cells.py, levels.py and thresholds.py

SECANT_RANKS = 16
"""The weights' rise per rank is measured over this many ranks on each side. Weights that were
merged from several runs rise unevenly from one to the next."""

LEAST_CURVATURE = 1e-9
"""Equal weights give a cell no curvature. This share of the others' keeps the Hessian finite."""

FIRST_CELLS = 64
"""The first level has about this many cells. It is cheap, and removes the broad errors."""

MAX_LEVELS = 24
"""The most sets of cells. This is a safeguard, since the levels also end when they stall."""

LEAST_GROWTH = 1.5
MOST_GROWTH = 2.0
"""The factor by which the cells multiply from level to level. Less would not pay for a level, and
more would leave Newton's method a poor start."""

SPARE = 1.5
"""The last level aims this many times under the target gap, so as not to miss it narrowly."""

MOST_SHORTFALL = 1000
"""A regret counts as at most this many times the target gap, which may be 0."""

LEAST_PROGRESS = 1.2
"""Fine cells that divide the gap by less than this have nothing more to give."""

NEARBY_RANKS = 4
"""The ranks that are tried one by one around a good guess, before a bisection."""

# ---- The penalty of the augmented Lagrangian method, in levels.py. A small one needs more of
# ---- Newton's steps, and a large one more cells. It is the sum of three parts.

LEAST_PER_CELL_ERROR = 2.0
MOST_PER_CELL_ERROR = 8.0
"""Times the regret that a cell is estimated to leave to each end in it. While cells are few, more
of them cost less than more steps, so the factor is then the greater."""

PER_CURVATURE = 0.2
"""Times a cell's curvature and the square root of its ends. It covers ties and long arcs, where
that estimate is too low."""

PER_FIRST_REGRET = 8.0
"""Times the mean regret at the start, when the prices are far off. It fades as the cells shrink."""

PENALTY_GROWTH = 4.0
"""The penalty grows by this factor whenever Newton's method fails to converge."""

# ---- Newton's method, in newton.py and hessian.py

NEWTON_AIM = 0.25
"""A line gap under this share of the target gap is small enough. The rest is for the regret."""

SETTLED = 0.04
"""A line gap under this share of the regret is not worth another step either."""

MAX_NEWTON_STEPS = 24
"""The most steps at one penalty. If they do not converge, the caller changes course."""

FORCING = 0.01
"""Each linear solve aims to leave this share of the line gap. The Hessian changes from step to
step, so an exact solve would be wasted."""

MAX_CG_ITERATIONS = 300
"""The most iterations of conjugate gradients in one step. An unfinished solve still ascends."""

MAX_TRIALS = 8
"""The most lengths that are tried for one step. Each is a pass over the core."""

LEAST_SECANT = 0.2
MOST_SECANT = 0.8
"""The next length lies between these shares of the bracket, so that the bracket always shrinks."""

# ---- Weights that rise in wide steps, in steps.py

RUN_RANKS = 16
"""The rises of the weights within this many ranks share a threshold, which limits the unknowns."""

UNEVEN = 0.5
"""The weights count as stepped if their rises over two runs differ from one to the next by more
than this share of their size. A quadratic model of the cost is then poor."""

SPAN_RANKS = 1.0
"""A threshold's curvature is measured over this many more ranks on each side, so that it is
defined when the threshold is at its goal."""

MAX_STEP_LEVELS = 16
"""The most steps of the augmented Lagrangian method. It is a safeguard."""

PENALTY_FALL = 4.0
"""The penalty falls by this factor after each level that converged. The regret falls with it."""

FIXING_PENALTIES = 4.0
"""A job whose reduced cost is more than this many penalties is fixed. One penalty is already
enough to take it all the way to one choice."""

STEPS_SETTLED = 0.15
"""A line gap under this share of the regret is not worth another of Newton's steps."""

# ---- Rounding, in rounding.py

DIGITS = 8
"""The binary digits of a fraction that are rounded with care. Each costs a pass over the jobs."""
