"""The solver for the min-max goals ``WorstJob`` and ``WorstTerm``, on one machine.

These goals charge for the most expensive job, and not for the sum over all jobs. The jobs share
their prices, and a job's cost is convex in its *point*: the moment that is compared with the
window. That is its completion, or under slack windows its start. So the first or the last job
is the worst, and pauses between jobs never help.

With the jobs running back to back, the order matters only through two times:

- The *span* runs from the first job's point to the last job's point.
- The *outer job* is the one job whose time lies outside the span. It is the first job, or under
  slack windows the last. The span is the total time of all the other jobs.

The files, in the order in which to read them:

- ``planes`` does exact arithmetic on convex piecewise linear functions.
- ``timing`` states the cost as such a function of the outer job's time and the span.
- ``compression`` finds the best resources for a given outer job.
- ``solver`` chooses the outer job, and builds the schedule and its certificate.
- ``tuning`` holds the one number that can be tuned.
"""

from duewindow._solvers.shared.features import ONE_WINDOW, Feature

TAKES = ONE_WINDOW | {Feature.MIN_MAX}
