"""The tuning numbers of the local search. They decide how good a plan is, never whether it is true.

The unit of *work* is about one visit to a job, or 8 ns on a current processor. Work is counted, not
timed, so that a solve repeats exactly. How much of it each step gets is set in `../tuning.py`.
"""

# --- What counts as work ---

MOVE_WORK = 12
"""Drawing a move and estimating its price."""

IDLE_WORK = 3
"""Timing one job anew with idle time, on top of the visit that prices it."""

BATCH_WORK = 4_000_000
"""The work between two returns to Python, which alone sees the clock and Ctrl-C."""

# --- The mix of moves. A number k with the exponent x is reached with a chance of k^−x. ---

SHAPES = 8192
"""The shapes in the table. It is small enough to stay in the processor's cache."""

ACROSS_SHARE = 0.7
"""With several machines, this share of the moves is between two of them."""

ALIGNED_SHARE = 0.25
"""Of those, this share exchanges two stretches of time, up to the machines' whole tails."""

INSERTION_SHARE = 0.35
"""In this share of the other moves, one segment is empty."""

LENGTH_EXPONENT, LONGEST_SEGMENT = 2.0, 16
"""The jobs in a segment. Three of four are single jobs."""

UNBATCHED_LENGTH_EXPONENT = 1.2
"""The same with setups but no batches, since neighbours then belong together."""

BATCHED_ALIGNED_SHARE = 0.05
"""With batches, stretches of time seldom fit each other, and are slow to price."""

BATCH_SHARE, LONGEST_BATCH = 0.3, 64
"""With batches, this share of the moves stretches to whole ones, by at most so many jobs."""

FAMILY_SHARE, FAMILY_REACH = 0.8, 12
"""In this share of them, the second segment goes up to so far to begin with the first's family."""

ADJACENT_SHARE, CUT_REACH = 0.8, 10
"""Without batches, this share exchanges adjacent segments, cut at the best of so many places."""

CUT_EXPONENT = 0.35
"""How far from its start a segment's places begin."""

WITHIN_EXPONENT, ACROSS_EXPONENT, ALIGNED_EXPONENT = 0.5, 0.8, 0.3
"""The jobs between segments on one machine and on two, and the jobs in a stretch of time."""

FARTHEST = 1000
"""The most for each of those three."""

LONG_QUEUE, LONG_QUEUE_INSERTION_SHARE = 20_000, 0.2
"""With more jobs on each machine, segments are single jobs, and only this share are not swaps."""

LONG_QUEUE_EXPONENT, LONG_QUEUE_REACH = 0.25, 200
"""The jobs between the two. The order from a curve is nearly right, but off by some dozens."""

RESIZE_SHARE = 0.4
"""Where jobs can be compressed, this share of the moves also changes one job's time."""

SMALLEST_STEP = 1e-3
"""The least such change, as a share of the job's range. Exact timing does the rest."""

STREAK = 8
"""One shape is tried at so many places in a row, so that the processor guesses its branches."""

DWELL = 8
"""The moves for each job in one sweep of the cursor. Prices are adapted after each sweep."""

# --- Pricing a move ---

SHORT_SEGMENT = 3
"""The estimate prices so many jobs one by one. A longer segment is judged by its slopes."""

MARGIN = 24
"""At most so many jobs to each side of a move are timed anew. Those beyond only shift."""

PRICE_REACH = 256
"""After a move, the prices of time are renewed for at most so many further jobs."""

SHORTEST_WAY = 0.01
"""As a slope, a lump sum is spread over at least this share of its job's time, to stay finite."""

SPARE_SLOTS = 16
"""A queue may grow by so many jobs, plus twice the mean length of the queues."""

BATCH_GROWTH = 3
"""First plans try batches of about this many jobs, and then ever larger ones by this factor."""

# --- Deadlines and caps ---

PENALTY = 100
"""Missing a deadline costs at first, and at most, so many times the sum of all other prices."""

PRICE_STEP = 1.1
"""After each sweep, the penalty and the price of a cap rise or fall by this factor."""

PRICE_RANGE = 1e6
"""The penalty falls by at most this factor. A cap's price, which starts blind, has its square."""

CAP_RATIO = 2.0
"""Beyond a cap its price is so many times higher, and within it so many times lower."""

# --- Descent and annealing. *Heat* is the share of the moves tried that go uphill. ---

DESCENT_WORK_A_JOB = 600
"""The work in one step of a descent: a few dozen moves for each job."""

LEAST_DESCENT_GAIN = 1e-3
"""A descent ends with the first step that closes less than this share of the gap."""

HOT, COLD = 0.04, 1.5e-3
"""The heat at which annealing starts, unless it is told another, and at which it ends."""

UPHILL_SHARES = 8
"""A move counts as uphill if it costs the temperature divided by this. Near ties do not count."""

FIRST_TEMPERATURE = 1e-3
"""The temperature starts at this share of the mean cost of a job, and doubles until it is hot."""

WARMING_SHARES = 8
"""Each temperature on that way gets a stage's work divided by this."""

LEAST_STAGES, MOST_STAGES, LEAST_STAGE_WORK = 4, 24, 20_000
"""The stages of one temperature each, and the work that it takes to measure a stage's heat."""

COOLING_EXPONENT, FASTEST_COOLING, FASTEST_WARMING = 0.6, 0.3, 1.2
"""The temperature changes by the wanted heat over the last one, to this power and within these."""

WORK_FOR_TWO_CHAINS = 1e6
"""With less work, a second chain does not repay the handing over between threads."""

POLISHING_ROWS = 300_000
"""The most pieces of cost functions for the exact timing of the best route."""

TIME_TO_SPARE = 0.15
"""If the time limit is near, cooling is hurried so as to leave this share of what is left."""

# --- The rounds that end a solve ---

ROUNDS_WORK_A_JOB, MOST_ROUNDS_WORK = 1.2e6, 1.8e8
"""The *budget* of all rounds, and its limit of about two seconds. The effort scales both."""

GAP_FOR_FULL_BUDGET, LEAST_BUDGET_SHARE = 0.03, 0.1
"""A narrower gap gets less in proportion, but at least this share."""

SHORT_QUEUE, EASY_SHARE = 300, 0.25
"""One machine with up to so many jobs has no loads to balance, and needs only this share.

So does a small plant for which the bound has suggested plans, since those are seldom beaten."""

ROUND_WORK, ROUND_EXPONENT = 2e4, 1.5
"""A round's work, times n to this power. Few jobs gain from many short rounds, many from one."""

PLANT_ROUNDS_WORK_A_JOB, MOST_PLANT_ROUNDS_WORK, FEW_FOR_A_BEAM = 3e6, 2e9, 100
"""The budget in a plant with more than so many jobs, or no batches. A beam helps less there."""

PLANT_ROUND_FACTOR, PLANT_HOT = 5, 0.025
"""With that many jobs, a plant's rounds are so many times longer, and no hotter than this."""

JOBS_BEYOND_CACHE = 30_000
"""With more jobs, a unit of work takes about twice as long, so a plant gets half the budget."""

UNBATCHED_COOLNESS = 0.15
"""Without batches, all heats are lower by this factor: a bad setup is far harder to get rid of."""

ROUND_HEATS = (HOT, 0.015, 0.08)
"""Rounds start at these heats in turn. A mild one keeps much of its start, and a hot one little."""

HOT_WORK_A_JOB = 1e5
"""Cooling from the full heat takes so much work. A round with less starts cooler in proportion."""

CONFIRMATIONS = 3
"""The rounds end once so many chains from dearer starts have reached the best cost."""

PLANT_COLD = 5e-4
"""The heat at which annealing ends in a plant, where moving whole batches freezes early."""

WORTHWHILE_GAIN, MOST_BUDGETS, LONGEST_ROUNDS = 0.03, 8, 1e9
"""While each round saves this share of the cost, they go on for so many budgets, or this work."""

TIDYING_WORK_A_JOB, MOST_TIDYING_WORK, TIDYING_HEAT = 1e5, 1e8, 0.01
"""The annealing that saves setups at no cost: its work, the limit of that, and its heat."""

OTHER_MACHINE, OTHER_PREDECESSOR, NEW_JOB_MOVED, LONGEST_SETUP = 4.0, 1.0, 0.25, 0.05
"""What counts as untidy in replanning. Moving a job changes three predecessors, so a job that can
go back to its machine does. A new job has no place to keep, and setups only break ties."""

REVERSED = 1.0
"""Following a job that used to come later on the same machine is that much untidier still."""

HOMING_WORK_A_JOB, MOST_HOMING_WORK, HOMING_HEATS = 3e5, 2e8, (0.01, 0.003)
"""Each round of annealing that leads jobs back to an earlier plan: its work, the limit of that, and
the rounds' heats."""

OVERTAKING_WORK, WORK_A_TIMING = 2e6, 500
"""So many jobs are timed in all, to move single jobs back to their turns. Each call to time a route
counts as so many more."""

INSERTION_WORK = 3e8
"""So many jobs are priced in all, to insert new ones into an earlier plan. Any that are left then
only choose a machine to go last on. The search that follows moves them on."""

# --- A first plan within the deadlines ---

FIRST_DEADLINE_WORK_A_JOB, MOST_DEADLINE_WORK = 2e4, 2e8
"""The work of the first annealing, and its limit."""

BREAKOUT_WORK_A_JOB, LEAST_BREAKOUT_WORK, BREAKOUT_HEAT = 1200, 2e5, 0.002
"""The annealing between two changes of the late jobs' prices. It is short, so it must be cool."""

BREAKOUT_TURNS = 150
"""The changes of prices between two fresh starts."""

BREAKOUT_MEMORY = 0.98
"""The share of its added price that a job keeps at each change."""

NEAR_PATIENCE, FAR_PATIENCE = 2e9, 2e8
"""The work without any gain after which the search gives up, times an effort above 1.

It is *near* once all jobs together miss their deadlines by less than a job's mean time."""

CLASH_NODES, JOBS_A_NODE = 20_000, 300
"""The nodes of the depth-first search, times the effort. So many jobs make a node count twice."""

LEAST_CLASH_EFFORT = 0.1
"""That search gets this effort at least, since without it there may be no plan at all."""

OVERLOAD_WORK = 30_000_000
"""The most jobs times release times at which the load is checked. Beyond it, some are skipped."""

MOST_SHRUNK_JOBS, SHRINKING_TRIES, SHRINKING_SHARES = 1000, 200, 100
"""A clash of up to so many jobs is shrunk by so many searches, each with the nodes over this."""
