"""The tuning numbers of the solver for identical machines.

They trade time against the size of the gap. No value of theirs can make a bound untrue.
A *gap* here is 1 − bound / cost, on the part of the cost that a plan can avoid.
"""

MULTIPLIER_PRECISION = 0.01
"""The search for multipliers ends when its bound can rise by at most this, over n², of itself.

Whole jobs cannot balance the machines exactly, which leaves a gap of about (m/n)² in any case.
A hundredth of 1/n² is small beside that.
"""

FEW_JOBS = 100
"""Up to this many jobs, a problem with a given window also goes to the solver for given dates.

That solver is slower, but can improve both the plan and the bound. The gap here is widest when
each machine has few jobs.
"""

WIDE_GAP = 1e-3
"""With more than ``FEW_JOBS`` jobs, only a gap above this is worth that slower solver."""

MOST_JOBS_FOR_PROGRAMME = 2000
"""Up to this many jobs, a linear programme improves the best plan's resources and timing.

The programme has four variables for each job, while the gap that it could close shrinks with n.
"""

LEAST_GAP_FOR_PROGRAMME = 1e-6
"""A gap of at most this is not worth loading SciPy and solving that programme."""

MOST_PROGRAMME_SECONDS = 1e9
"""The time limit that HiGHS gets when the caller has set none: a finite stand-in for no limit."""

SHELL_SORT_GAPS = (4071, 1035, 301, 57, 10, 4, 1)
"""The strides, in machines, with which Shell's sort ranks the machines by their work.

Any descending strides that end in 1 sort correctly. The long ones keep thousands of machines from
taking quadratic time. They also decide the order of machines that tie, and so which plan is found.
"""
