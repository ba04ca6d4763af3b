"""The solver for min-max goals.

Jobs run back to back, so the cost depends on two times only: that of the *outer* job, and the
*span* from the first point to the last, which is the work of all others. A job's point is its
completion, so the outer job is the first. Under slack windows it is its start, and the outer
job is the last.
"""

from duewindow._solvers.shared.features import ONE_WINDOW, Feature

TAKES = ONE_WINDOW | {Feature.MIN_MAX}
